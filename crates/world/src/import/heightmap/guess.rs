//! The guesses that an import had to make, which are reported to the artist.

#[derive(Clone, Debug, PartialEq)]
pub struct Guess {
    /// A sentence that tells the artist what was guessed.
    pub text: String,
    /// The command-line flags that override the guess.
    pub flags: &'static str,
}

#[derive(Clone, Default)]
pub struct Guesses(pub Vec<Guess>);

impl Guesses {
    pub fn add(&mut self, flags: &'static str, text: impl Into<String>) {
        self.0.push(Guess { text: text.into(), flags });
    }
}
