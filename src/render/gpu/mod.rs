//! The graphics device, with helpers for making textures, buffers and bind groups. Any thread may use them.

pub mod adapters;
pub mod fault;

use self::fault::FaultWatch;
use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};
use timberline_core::{Error, Result, bitmap::Bitmap, locking::lock};
use wgpu::util::DeviceExt;

/// The format of the pictures that are drawn.
pub const COLOUR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;
/// The formats of linear light, of a depth buffer, and of a normal with a depth in metres.
pub const LIGHT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
pub const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
pub const GEOMETRY_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;
/// The format of the textures that shaders read. Colours use it too, since a software adapter filters sRGB textures
/// several times more slowly.
pub const DATA_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// Square textures are created in batches of at most this many bytes, and at most this many textures.
const BATCH_BYTES: usize = 4 << 20;
const BATCH_TEXTURES: usize = 64;

/// Textures that are created but not filled yet, by their side, their number of layers and their format.
type Spares = HashMap<(usize, usize, wgpu::TextureFormat), Vec<wgpu::Texture>>;

/// A handle to the device. Clones share it.
#[derive(bevy::prelude::Resource, Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The layout of a ground tile's maps: heights, surface, canopy, paint, water and roads.
    pub tile_layout: wgpu::BindGroupLayout,
    /// The layout of a model's colour and normal maps, or of those of all the impostors.
    pub pair_layout: wgpu::BindGroupLayout,
    /// The layout of a ground tile's maps of materials, and those of a tile that has none.
    pub material_layout: wgpu::BindGroupLayout,
    pub no_materials: wgpu::BindGroup,
    /// The layout of a picture of linear light and its depth buffer, for the passes that finish it.
    pub picture_layout: wgpu::BindGroupLayout,
    /// A transparent black texture, which stands in for any map that is not needed.
    pub blank: wgpu::TextureView,
    pub faults: Arc<FaultWatch>,
    spares: Arc<Mutex<Spares>>,
}

/// The type of a texture's slot in a bind group.
pub fn texture_slot(
    sample_type: wgpu::TextureSampleType,
    view_dimension: wgpu::TextureViewDimension,
) -> wgpu::BindingType {
    wgpu::BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

pub const FILTERED: wgpu::TextureSampleType = wgpu::TextureSampleType::Float { filterable: true };

/// The layout of a bind group whose slots are numbered from 0, and are visible to both shader stages.
pub fn layout(device: &wgpu::Device, slots: &[wgpu::BindingType]) -> wgpu::BindGroupLayout {
    let entry = |(&ty, binding)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::VERTEX_FRAGMENT,
        ty,
        count: None,
    };
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &slots.iter().zip(0..).map(entry).collect::<Vec<_>>(),
    })
}

impl Gpu {
    /// Starts a device of our own, for drawing without a window.
    pub fn headless() -> Result<Self> {
        let adapters::StartedAdapter { device, queue, .. } = adapters::start(&[], wgpu::Features::empty())?;
        Ok(Self::new(device, queue))
    }

    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        use wgpu::TextureViewDimension::{D2, D2Array};
        let faults = FaultWatch::on(&device);
        let unfiltered = texture_slot(wgpu::TextureSampleType::Float { filterable: false }, D2);
        let filtered = texture_slot(FILTERED, D2);
        // Mesa's software adapter compiles a shader anew for a texture whose side is a power of two. The tiles' maps
        // have no such side, so neither has this one.
        let blank = device.create_texture(&texture_descriptor([3, 3, 1], DATA_FORMAT));
        let material_layout = layout(&device, &[texture_slot(FILTERED, D2Array)]);
        let entries =
            &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&as_array(&blank)) }];
        let sample_type = wgpu::TextureSampleType::Depth;
        let depths = wgpu::BindingType::Texture { sample_type, view_dimension: D2, multisampled: true };
        Self {
            picture_layout: layout(&device, &[unfiltered, depths]),
            tile_layout: layout(&device, &[unfiltered, filtered, filtered, filtered, filtered, filtered]),
            pair_layout: layout(&device, &[texture_slot(FILTERED, D2Array); 2]),
            no_materials: device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &material_layout,
                entries,
            }),
            material_layout,
            blank: blank.create_view(&Default::default()),
            faults,
            spares: Arc::default(),
            device,
            queue,
        }
    }

    /// Uploads a square texture with no mip levels.
    pub fn square_texture<T: bytemuck::Pod>(&self, texels: &[T], format: wgpu::TextureFormat) -> wgpu::TextureView {
        self.upload_squares(texels, texels.len().isqrt(), format).create_view(&Default::default())
    }

    /// Uploads an array texture with no mip levels, whose layers are squares of `side` texels.
    pub fn square_layers<T: bytemuck::Pod>(
        &self,
        texels: &[T],
        side: usize,
        format: wgpu::TextureFormat,
    ) -> wgpu::TextureView {
        as_array(&self.upload_squares(texels, side, format))
    }

    fn upload_squares<T: bytemuck::Pod>(
        &self,
        texels: &[T],
        side: usize,
        format: wgpu::TextureFormat,
    ) -> wgpu::Texture {
        let texture = self.spare_square(side, texels.len() / (side * side), format, size_of_val(texels));
        let rows = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some((side * size_of::<T>()) as u32),
            rows_per_image: Some(side as u32),
        };
        self.queue.write_texture(texture.as_image_copy(), bytemuck::cast_slice(texels), rows, texture.size());
        texture
    }

    /// Takes an empty texture from the current batch, or creates a batch.
    ///
    /// Created singly, each texture would lie between two staging buffers, which leave holes in memory when they are
    /// freed. wgpu's allocator visits every hole for every allocation, and that triples the time of a rebuild.
    fn spare_square(&self, side: usize, layers: usize, format: wgpu::TextureFormat, bytes: usize) -> wgpu::Texture {
        let spares = || lock(&self.spares);
        if let Some(texture) = spares().get_mut(&(side, layers, format)).and_then(Vec::pop) {
            return texture;
        }
        let create = || self.device.create_texture(&texture_descriptor([side, side, layers], format));
        let others: Vec<_> = (1..BATCH_TEXTURES.min(BATCH_BYTES / bytes)).map(|_| create()).collect();
        let texture = create();
        spares().entry((side, layers, format)).or_default().extend(others);
        texture
    }

    /// Uploads a texture. `bytes` holds all the mip levels of one layer, and then those of the next.
    pub fn texture(&self, descriptor: wgpu::TextureDescriptor, bytes: &[u8]) -> wgpu::Texture {
        self.device.create_texture_with_data(&self.queue, &descriptor, wgpu::util::TextureDataOrder::LayerMajor, bytes)
    }

    /// Uploads an array texture from each layer's mip levels.
    pub fn array_texture(&self, layers: &[impl AsRef<[Bitmap]>], format: wgpu::TextureFormat) -> wgpu::TextureView {
        let first = &layers[0].as_ref()[0];
        let mips = layers[0].as_ref().len() as u32;
        let texels: Vec<&[[u8; 4]]> = layers.iter().flat_map(AsRef::as_ref).map(|mip| &mip.texels[..]).collect();
        let descriptor = wgpu::TextureDescriptor {
            mip_level_count: mips,
            ..texture_descriptor([first.width, first.height, layers.len()], format)
        };
        as_array(&self.texture(descriptor, texels.concat().as_flattened()))
    }

    pub fn buffer<T: bytemuck::Pod>(&self, items: &[T], usage: wgpu::BufferUsages) -> wgpu::Buffer {
        // An empty buffer cannot be bound, so it gets a few zeros.
        let contents = if items.is_empty() { &[0; 256] } else { bytemuck::cast_slice(items) };
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
    }

    /// Makes a bind group whose slots are numbered from 0.
    pub fn bind<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = resources
            .into_iter()
            .zip(0..)
            .map(|(resource, binding)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
    }

    /// Waits until all that was submitted is done.
    pub fn finish(&self) -> Result<()> {
        let outcome = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.faults.check()?;
        outcome.map(drop).map_err(|cause| Error::Failed(format!("the graphics adapter stopped: {cause}")))
    }

    /// Starts to copy a colour texture back from the device. Returns a function that waits for the copy.
    pub fn read_back(&self, texture: &wgpu::Texture) -> impl FnOnce() -> Result<Bitmap> + Send + use<> {
        let [width, height] = [texture.width(), texture.height()].map(|side| side as usize);
        let texels = self.read_texels(texture);
        move || Ok(Bitmap { width, height, texels: texels()? })
    }

    /// The same for a texture whose texels are `T`s.
    pub fn read_texels<T: bytemuck::Pod>(
        &self,
        texture: &wgpu::Texture,
    ) -> impl FnOnce() -> Result<Vec<T>> + Send + use<T> {
        let row_bytes = texture.width() as usize * size_of::<T>();
        let height = texture.height() as usize;
        let stride = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize);
        let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: (stride * height) as u64,
            usage,
            mapped_at_creation: false,
        });
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride as u32), ..Default::default() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            texture.size(),
        );
        self.queue.submit([encoder.finish()]);
        let (mapped, outcome) = std::sync::mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| _ = mapped.send(result));
        let gpu = self.clone();
        move || {
            gpu.finish()?;
            outcome
                .recv()
                .ok()
                .and_then(|result| result.ok())
                .ok_or_else(|| Error::Failed("the picture could not be read back".into()))?;
            let bytes = buffer.get_mapped_range(..);
            let rows = bytes.chunks(stride).map(|row| row[..row_bytes].chunks(size_of::<T>()));
            Ok(rows.flatten().map(bytemuck::pod_read_unaligned).collect())
        }
    }
}

/// Describes a plain texture of the given width, height and number of layers, for a shader to read.
pub fn texture_descriptor(
    [width, height, layers]: [usize; 3],
    format: wgpu::TextureFormat,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: layers as u32 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    }
}

/// Views a texture as an array, even if it has only one layer.
pub fn as_array(texture: &wgpu::Texture) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2Array),
        ..Default::default()
    })
}
