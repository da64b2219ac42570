//! The handle that streaming keeps in place of data that it has handed over.

use std::{any::Any, marker::PhantomData, sync::Arc};

/// Whatever an uploader has made of a `T`: textures and buffers for the renderer, or else the `T` itself. Streaming
/// never looks inside. The content is freed with the last clone of the handle, and so with the entity that holds it.
pub struct Uploaded<T> {
    content: Arc<dyn Any + Send + Sync>,
    made_from: PhantomData<fn() -> T>,
}

impl<T> Uploaded<T> {
    pub fn new(content: impl Any + Send + Sync) -> Self {
        Self { content: Arc::new(content), made_from: PhantomData }
    }

    /// Returns `None` if the uploader made something other than a `Content`.
    pub fn content<Content: Any>(&self) -> Option<&Content> {
        self.content.downcast_ref()
    }
}

impl<T> Clone for Uploaded<T> {
    fn clone(&self) -> Self {
        Self { content: self.content.clone(), made_from: PhantomData }
    }
}

/// Two handles are equal if one is a clone of the other, or if both still hold their data and that data is equal.
impl<T: PartialEq + 'static> PartialEq for Uploaded<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.content, &other.content)
            || self.content::<T>().is_some_and(|data| Some(data) == other.content())
    }
}
