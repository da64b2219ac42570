//! What an import had to decide for itself.

#[derive(Clone, Debug, PartialEq)]
pub struct Guess {
    /// A sentence for the artist.
    pub text: String,
    /// The flags that override it.
    pub flags: &'static str,
}

#[derive(Clone, Default)]
pub struct Guesses(pub Vec<Guess>);

impl Guesses {
    pub fn add(&mut self, flags: &'static str, text: impl Into<String>) {
        self.0.push(Guess { text: text.into(), flags });
    }
}
