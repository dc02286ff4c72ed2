//! Block-compressed images, whose sizes need not be whole blocks.

use glowgraph::frame::{download, upload};
use glowgraph::gpu::{Gpu, Image};
use glowgraph::graph::{DeviceInfo, ImageDesc, Import, Load, Sampler, State};
use glowgraph::vk::{self, Format};

use crate::common::{extent, shader, with_gpu};
use crate::probe::*;
use crate::support::*;

/// Its mips of 9x5, 4x2, 2x1 and 1x1 texels take six blocks and then one each.
const BC1: ImageDesc =
    ImageDesc::color(Format::BC1_RGB_UNORM_BLOCK).extent(vk::Extent2D { width: 9, height: 5 }).mips(4);

/// BC1 blocks of one colour each.
fn blocks(colors: &[Pixel]) -> Vec<u8> {
    let block = |&[r, g, b, _]: &Pixel| {
        let [low, high] = (u16::from(r >> 3) << 11 | u16::from(g >> 2) << 5 | u16::from(b >> 3)).to_le_bytes();
        [low, high, low, high, 0, 0, 0, 0]
    };
    colors.iter().flat_map(block).collect()
}

/// `None` if the device lacks the format, which the error must then say.
fn uploaded(gpu: &Gpu, desc: ImageDesc, bytes: &[u8]) -> Option<Image> {
    let info = desc.resolve(extent(1, 1));
    let image = upload(gpu, "blocks", info, Default::default(), bytes);
    if gpu.format_features(info.format).contains(vk::FormatFeatureFlags::SAMPLED_IMAGE) {
        return Some(image.unwrap());
    }
    let found = image.err().unwrap().to_string();
    assert!(found.contains(&format!("'blocks': {:?} cannot be used as ", info.format)), "{found}");
    None
}

#[test]
fn every_mip_of_an_odd_sized_upload_is_sampled_and_the_first_is_downloaded() {
    let colors = [RED, BLACK, GREEN, BLACK, RED, BLUE, GREEN, BLUE, RED];
    let bytes = blocks(&colors);
    with_gpu(|gpu| {
        let Some(image) = uploaded(gpu, BC1, &bytes) else { return };
        let mut graph = row();
        let (lent, copy) = (graph.import_image("lent", BC1, Import::kept_in(State::SAMPLED)), graph.image("copy", BC1));
        (0..4).for_each(|mip| _ = graph.transfer("copy").copy_image(lent.mip(mip), copy.mip(mip)));
        // SwiftShader decodes blocks for draws, and not for dispatches.
        let found = [lent.mip(0), lent.mip(1), lent.mip(2), lent.mip(3), copy.mip(0), copy.mip(3)].map(|source| {
            let shown = graph.image("shown", RGBA8.extent(graph.image_info(source).unwrap().extent));
            let pass = graph.raster("show").sample(source, Sampler::NEAREST).color(shown, Load::Overwrite);
            pass.fullscreen(shader!("tests/tint.frag"), |_| [1.0f32; 4]);
            read_back(&mut graph, shown)
        });
        let mut frame = build(gpu, graph);
        frame.import_image(lent, &image).unwrap();
        let first: Vec<_> = (0..45).map(|texel| colors[texel / 9 / 4 * 3 + texel % 9 / 4]).collect();
        assert_eq!(results_of(gpu, frame, found), [&first[..], &[GREEN; 8], &[BLUE; 2], &[RED], &first, &[RED]]);
        assert_eq!(download(&image, State::SAMPLED).unwrap(), bytes[..48]);
        assert_eq!(
            upload(gpu, "blocks", image.info(), Default::default(), &bytes[..48]).err().unwrap().to_string(),
            "'blocks' takes 72 bytes for all its mips, which a blit cannot make, and 48 were given"
        );
    });
}

#[test]
fn each_family_of_formats_comes_back_as_it_went_in() {
    // Each format with the bytes of one face of 7x7 texels, and of its second mip.
    let formats = [
        (Format::BC4_UNORM_BLOCK, 32, 8),
        (Format::BC7_SRGB_BLOCK, 64, 16),
        (Format::ETC2_R8G8B8_UNORM_BLOCK, 32, 8),
        (Format::EAC_R11G11_UNORM_BLOCK, 64, 16),
        (Format::ASTC_8X5_UNORM_BLOCK, 32, 16),
    ];
    with_gpu(|gpu| {
        for (format, first, second) in formats {
            let bytes: Vec<u8> = (0..=250).cycle().take(6 * (first + second)).collect();
            if let Some(image) = uploaded(gpu, ImageDesc::color(format).cube(7).mips(2), &bytes) {
                assert_eq!(download(&image, State::SAMPLED).unwrap(), bytes[..6 * first], "{format:?}");
            }
        }
    });
}
