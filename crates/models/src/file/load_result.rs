//! The result type that all the steps of loading a model share.

/// The error is a cause that does not yet name the model's file.
pub type LoadResult<T> = Result<T, String>;
