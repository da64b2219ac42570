//! The one way by which streaming's plain data reaches whoever draws it.
//!
//! A worker hands the data over as soon as it has built it. So an upload costs the main thread nothing, the data is
//! never held twice, and an entity can be drawn in the same frame in which it gets its component.

use super::{
    draw_data::{CoverData, GeometryData, ImpostorQuads, MaterialMaps, MaterialTextures, SunlightTexels, TexturePair},
    uploaded::Uploaded,
};
use bevy::prelude::Resource;
use std::sync::Arc;
use timberline_core::Result;
use timberline_models::tree::mesh::ModelMesh;

/// Takes over one kind of data. It is called on the workers' threads.
pub trait Upload<T> {
    fn upload(&self, data: T) -> Uploaded<T>;
}

/// Takes over every kind of data that streaming makes.
pub trait UploadTarget:
    Upload<GeometryData>
    + Upload<CoverData>
    + Upload<MaterialMaps>
    + Upload<MaterialTextures>
    + Upload<ImpostorQuads>
    + Upload<SunlightTexels>
    + Upload<ModelMesh>
    + Upload<TexturePair>
    + Send
    + Sync
{
    /// Fails if the target has broken down, so that there is no use in building more.
    fn check(&self) -> Result<()>;
}

/// Where streaming sends its data. Streaming starts once this resource exists.
#[derive(Resource, Clone)]
pub struct Uploader(Arc<dyn UploadTarget>);

impl Uploader {
    pub fn new(target: impl UploadTarget + 'static) -> Self {
        Self(Arc::new(target))
    }

    /// An uploader that keeps the data as it is, and so needs no graphics adapter.
    #[cfg(test)]
    pub fn in_memory() -> Self {
        struct InMemory;
        impl<T: Send + Sync + 'static> Upload<T> for InMemory {
            fn upload(&self, data: T) -> Uploaded<T> {
                Uploaded::new(data)
            }
        }
        impl UploadTarget for InMemory {
            fn check(&self) -> Result<()> {
                Ok(())
            }
        }
        Self::new(InMemory)
    }

    pub fn upload<T>(&self, data: T) -> Uploaded<T>
    where
        dyn UploadTarget: Upload<T>,
    {
        Upload::upload(&*self.0, data)
    }

    /// Fails if the target has broken down.
    pub fn check(&self) -> Result<()> {
        self.0.check()
    }
}
