//! The halo as a texture, for the caller's own post shader.

use glowgraph::bloom::{HaloNumbers, HaloTexture};

use crate::arguments::{Growable, Theirs};
use crate::boundary::boundary;
use crate::recorder::{glowgraph_recorder, locked};
use crate::result::{Failure, glowgraph_result};
use crate::vulkan::*;

/// What `glowgraph_halo`, in glowgraph.glsl and glowgraph.hlsl, needs beside the texture. They can change in each
/// frame. Give the shader these 48 bytes as they are, in push constants or a uniform buffer. This struct never grows.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_halo_numbers {
    /// Where the view lies in the texture: its corner and its size, from 0 to 1.
    pub rect: [f32; 4],
    /// The least and the most coordinates to sample at. Further out, the texture may hold anything.
    pub bounds: [f32; 4],
    /// Multiplies the sample.
    pub gain: [f32; 3],
    /// How many bilinear taps make a sample: 1, or 4 where thin rays must be enlarged smoothly.
    pub taps: u32,
}

/// A halo that a recording leaves for your own shader. The recorder owns it.
///
/// Commands can sample it from that recording up to the next, on the same queue, with no barrier of yours. They count
/// as part of that recording. The handles change only when the recorder goes over to another build.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct glowgraph_halo_texture {
    pub struct_size: usize,
    /// It has the `SAMPLED` usage, and as many layers as the scene.
    pub image: VkImage,
    /// Of all of it: `VK_IMAGE_VIEW_TYPE_2D`, or `VK_IMAGE_VIEW_TYPE_2D_ARRAY` for stereo.
    pub view: VkImageView,
    /// For your descriptor.
    pub layout: VkImageLayout,
    /// A float format that a linear sampler can filter.
    pub format: VkFormat,
    /// It has a margin around the view, so take coordinates from `numbers`.
    pub extent: VkExtent2D,
    pub numbers: glowgraph_halo_numbers,
}

// SAFETY: it holds only numbers.
unsafe impl Growable for glowgraph_halo_texture {
    const NAME: &str = "glowgraph_halo_texture";
}

/// Gives the halo texture of the last recording, whose `images->halo` must have asked for one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn glowgraph_recorder_halo(
    recorder: *mut glowgraph_recorder,
    halo: *mut glowgraph_halo_texture,
) -> glowgraph_result {
    // SAFETY: a pointer that is not null is valid, as the header requires.
    boundary("glowgraph_recorder_halo", || unsafe {
        let Some(HaloTexture { image, view, format, extent, numbers, .. }) = locked(recorder)?.halo() else {
            return Err(Failure::invalid("the last recording left no halo texture; record with `images->halo` set"));
        };
        let HaloNumbers { rect, bounds, gain, taps } = numbers;
        let (layout, numbers) = (HaloTexture::LAYOUT, glowgraph_halo_numbers { rect, bounds, gain, taps });
        let filled = glowgraph_halo_texture { image, view, layout, format, extent, numbers, ..Growable::defaults() };
        Theirs::new(halo, "halo")?.write(&filled);
        Ok(())
    })
}
