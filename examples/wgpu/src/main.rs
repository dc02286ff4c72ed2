//! The bloom inside a wgpu program. It draws the picture of `examples/embed.rs`.
//!
//! `cargo run -- [OUT.bmp]`. All that glowgraph adds lies between the `glowgraph:` comments; the rest
//! stands for your engine. `docs/wgpu.md` walks through it.

mod engine;

use std::error::Error;
use std::process::ExitCode;

use engine::Engine;

// glowgraph: imports.
use glowgraph::bloom::{BloomImages, BloomRecorder, ExternalImage, Settings};
use glowgraph::{gpu::Adopt, gpu::Gpu, gpu::Requirements, vk};
use wgpu::hal::vulkan::{Api as Vulkan, CreateDeviceCallback, conv::derive_image_layout};
// glowgraph: end

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

const FRAMES: usize = 6;

fn main() -> ExitCode {
    // wgpu passes the validation layer's messages to the log.
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let path = std::env::args().nth(1).unwrap_or("wgpu.bmp".into());
    if let Err(error) = draw().and_then(|pixels| engine::save(&path, &pixels)) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    println!("Wrote {path}");
    ExitCode::SUCCESS
}

/// Draws some frames, and returns the pixels of the last.
fn draw() -> Result<Vec<u8>> {
    let adapter = engine::vulkan_adapter()?;
    let desc = wgpu::DeviceDescriptor::default();

    // glowgraph: once. There is a slot for each frame in flight.
    let (settings, mut in_flight) = (Settings::default(), [None, None]);
    // glowgraph: end

    // SAFETY: the handles are all this adapter's, and it supports `desc` and what the callback adds.
    // The recorder is declared after the device, and so is dropped before it.
    // glowgraph: in place of `request_device`.
    let (hal, device, queue, mut bloom) = unsafe {
        let hal = adapter.as_hal::<Vulkan>().ok_or("the bloom needs wgpu's Vulkan backend")?;
        let (instance, physical) = (hal.shared_instance().raw_instance(), hal.raw_physical_device());
        let version = hal.shared_instance().instance_api_version().min(vk::API_VERSION_1_3);
        let needs = &mut Requirements::of(instance, physical, version)?;
        let add: Option<Box<CreateDeviceCallback>> = Some(Box::new(move |args| {
            args.extensions.extend(needs.extensions());
            *args.create_info = Requirements::enable_features(needs, *args.create_info);
        }));
        let raw = hal.open_with_callback(desc.required_features, &desc.required_limits, &desc.memory_hints, add)?;
        let lent = Adopt::new(instance, physical, raw.device.raw_device(), raw.device.queue_family_index(), version);
        let (device, queue) = adapter.create_device_from_hal(raw, &desc)?;
        (hal, device, queue, BloomRecorder::new(&Gpu::adopt(lent)?, in_flight.len()))
    };
    // glowgraph: end

    let engine = Engine::new(&device);
    let drawn = (0..FRAMES).try_for_each(|frame| -> Result {
        let mut encoder = device.create_command_encoder(&Default::default());
        engine.draw_scene(&mut encoder, FRAMES - 1 - frame);

        // SAFETY: `raw` is new, and is submitted once, straight after the transitions. The frame that had this slot
        // has finished, the engine's textures outlive all frames, and the bloom writes all of the target.
        // glowgraph: in each frame. wgpu puts each texture into a state, and the bloom leaves it there.
        unsafe {
            let slot = &mut in_flight[frame % in_flight.len()];
            device.poll(wgpu::PollType::Wait { submission_index: slot.take(), timeout: None })?;
            let mut lend = |view: &wgpu::TextureView, state| {
                let (texture, format) = (view.texture(), view.texture().format());
                let transition = wgpu::TextureTransition { texture, selector: None, state };
                encoder.transition_resources([].into_iter(), [transition].into_iter());
                let image = texture.as_hal::<Vulkan>().expect("a live texture").raw_handle();
                let view = view.as_hal::<Vulkan>().expect("a live view").raw_handle();
                let extent = vk::Extent2D { width: texture.width(), height: texture.height() };
                let layouts = [derive_image_layout(state, format); 2];
                ExternalImage::new(image, view, hal.texture_format_as_raw(format), extent, layouts)
            };
            let [scene, glow] = [&engine.scene, &engine.glow].map(|view| lend(view, wgpu::TextureUses::RESOURCE));
            let images = BloomImages::new(scene, Some(glow), lend(&engine.target, wgpu::TextureUses::COLOR_TARGET));
            let mut raw = device.create_command_encoder(&Default::default());
            raw.as_hal_mut::<Vulkan, _, _>(|raw| bloom.record(raw.expect("new").raw_handle(), &settings, &images))?;
            engine.target.texture().mark_externally_initialized();
            *slot = queue.submit([encoder.finish(), raw.finish(), engine.copy_out()]);
        }
        // glowgraph: end
        Ok(())
    });

    // glowgraph: before the recorder and the textures go, even after an error.
    device.poll(wgpu::PollType::wait_indefinitely())?;
    // glowgraph: end
    drawn?;
    engine.read()
}
