//! Chooses an adapter: a graphics card as one backend (Vulkan, DirectX 12 or Metal) offers it. Each adapter is tried,
//! the most promising first, until one works.

use super::fault::FaultWatch;
use timberline_core::{Error, Result};
use wgpu::DeviceType;

/// This environment variable holds part of the name of the adapter to try first. wgpu itself reads `WGPU_BACKEND` and
/// `WGPU_POWER_PREF`.
const NAME_VARIABLE: &str = "WGPU_ADAPTER_NAME";

/// The device's memory is taken in blocks of this many bytes. For each new texture, wgpu's allocator visits every hole
/// in a block, so its usual large blocks slow a rebuild down.
const MEMORY_BLOCK: u64 = 8 << 20;

const TRIAL_SHADER: &str = "
    @vertex fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f { return vec4f(f32(index)); }
    @fragment fn fragment() -> @location(0) vec4f { return vec4f(1.0); }";

const ADVICE: &str = if cfg!(target_os = "linux") {
    "Install your card's Vulkan driver, or Mesa's software one (on Debian: mesa-vulkan-drivers and libvulkan1)"
} else {
    "Update your graphics card's driver"
};

/// An adapter that works, and its device.
pub struct StartedAdapter {
    pub instance: wgpu::Instance,
    pub adapter: wgpu::Adapter,
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The titles of the adapters that were passed over.
    pub failed: Vec<String>,
    /// Whether there is another adapter to try.
    pub has_next: bool,
}

/// The name of an adapter with that of its backend, since one card may be offered by several backends.
pub fn title(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    format!("{} with {:?}", info.name, info.backend)
}

/// Starts the best adapter that works. `known_to_fail` has the titles of adapters to pass over. The device gets those
/// of the `optional_features` that its adapter has.
pub fn start(known_to_fail: &[String], optional_features: wgpu::Features) -> Result<StartedAdapter> {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    adapters.retain(|adapter| !known_to_fail.contains(&title(adapter)));
    adapters.sort_by_cached_key(|adapter| rank(&adapter.get_info()));

    let mut failed = known_to_fail.to_vec();
    let mut causes = String::new();
    let mut adapters = adapters.into_iter();
    while let Some(adapter) = adapters.next() {
        match start_device(&adapter, optional_features) {
            Ok((device, queue)) => {
                return Ok(StartedAdapter { instance, adapter, device, queue, failed, has_next: adapters.len() > 0 });
            }
            Err(cause) => {
                causes += &format!("\n{}: {cause}", title(&adapter));
                failed.push(title(&adapter));
            }
        }
    }
    let what = if failed.is_empty() { "was found" } else { "would start" };
    Err(Error::Failed(format!("no graphics adapter {what}. {ADVICE}. `timberline export` needs none{causes}")))
}

/// The key by which adapters are sorted, the best first. Equals stay in wgpu's order, which has Vulkan before DirectX
/// 12.
fn rank(info: &wgpu::AdapterInfo) -> (bool, u8) {
    let is_named =
        std::env::var(NAME_VARIABLE).is_ok_and(|part| info.name.to_lowercase().contains(&part.to_lowercase()));
    let saves_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
    let kind = match info.device_type {
        DeviceType::IntegratedGpu if saves_power => 0,
        DeviceType::DiscreteGpu => 1,
        DeviceType::IntegratedGpu => 2,
        DeviceType::Other | DeviceType::VirtualGpu => 3,
        DeviceType::Cpu => 4,
    };
    (!is_named, kind)
}

/// Requests a device and compiles a trial shader on it, since a backend may give a device that can compile nothing.
fn start_device(adapter: &wgpu::Adapter, optional_features: wgpu::Features) -> Result<(wgpu::Device, wgpu::Queue)> {
    let descriptor = wgpu::DeviceDescriptor {
        required_features: optional_features & adapter.features(),
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::Manual { suballocated_device_memory_block_size: MEMORY_BLOCK..MEMORY_BLOCK },
        ..Default::default()
    };
    let request =
        || pollster::block_on(adapter.request_device(&descriptor)).map_err(|cause| Error::Failed(cause.to_string()));
    let (device, queue) = FaultWatch::default().guard(request)?;
    FaultWatch::on(&device).guard(|| {
        compile_trial(&device);
        queue.submit([]);
        Ok(())
    })?;
    Ok((device, queue))
}

fn compile_trial(device: &wgpu::Device) {
    let source = wgpu::ShaderSource::Wgsl(TRIAL_SHADER.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    _ = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("trial"),
        layout: None,
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(wgpu::TextureFormat::Rgba8Unorm.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
}
