//! Large pictures that are nearly black, and so tiny on disk. They are judged by what they need, like busy ones.

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, Layer, LayerAttributes, WritableImage, f16};
use image::{ColorType, ImageFormat};
use serde_json::json;

use crate::fixtures::Scratch;
use crate::lamp;
use crate::limits::capped;

/// Black but for one spark in each channel.
fn layered_exr(scratch: &Scratch, size: (usize, usize), layers: usize) {
    let mut samples = vec![f16::ZERO; size.0 * size.1];
    samples[size.0 * (size.1 / 2) + size.0 / 2] = f16::from_f32(1000.0);
    let prefixes = (0..layers).map(|layer| if layer == 0 { String::new() } else { format!("pass{layer}.") });
    let names = prefixes.flat_map(|prefix| ["R", "G", "B", "A"].map(|channel| format!("{prefix}{channel}")));
    let channels = names.map(|name| AnyChannel::new(name.as_str(), FlatSamples::F16(samples.clone())));
    let encoding = exr::prelude::Encoding::SMALL_LOSSLESS;
    let layer = Layer::new(size, LayerAttributes::default(), encoding, AnyChannels::sort(channels.collect()));
    Image::from_layer(layer).write().to_file(scratch.path("in.exr")).unwrap();
}

/// Black, or clear, but for one white square. Gives the file's name.
fn dark_picture(scratch: &Scratch, (width, height): (usize, usize), format: ImageFormat) -> String {
    let colour = if format == ImageFormat::Png { ColorType::Rgba8 } else { ColorType::L8 };
    let row = width * usize::from(colour.bytes_per_pixel());
    let mut bytes = vec![0; row * height];
    bytes.chunks_mut(row).skip(height / 2).take(64).for_each(|line| line[row / 2..][..256].fill(255));
    let name = format!("in.{}", format.extensions_str()[0]);
    image::save_buffer(scratch.path(&name), &bytes, width as u32, height as u32, colour).unwrap();
    name
}

fn assert_opens_under_the_cap(scratch: &Scratch, name: &str) {
    let result = name.replace("in.", "out.");
    let output = capped(scratch, &["apply", name, "-o", &result]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let [before, after] = [name, &result].map(|name| std::fs::metadata(scratch.path(name)).unwrap().len());
    assert!(before < 4 << 20 && after > 0, "{before} bytes are no dark picture, or {after} no result");
}

#[test]
fn a_png_of_24_megapixels_opens_under_a_cap_of_four_gigabytes() {
    let scratch = Scratch::new();
    assert_opens_under_the_cap(&scratch, &dark_picture(&scratch, (6000, 4000), ImageFormat::Png));
}

#[test]
#[ignore = "slow"]
fn slow_an_8k_title_and_a_moon_of_50_megapixels_open_under_that_cap() {
    let scratch = Scratch::new();
    for (size, format) in [((7680, 4320), ImageFormat::Png), ((8688, 5792), ImageFormat::Jpeg)] {
        assert_opens_under_the_cap(&scratch, &dark_picture(&scratch, size, format));
    }
}

#[test]
#[ignore = "slow"]
fn slow_a_spark_in_30_layers_opens_at_1080p_and_4k_under_that_cap() {
    let scratch = Scratch::new();
    for size in [(1920, 1080), (3840, 2160)] {
        layered_exr(&scratch, size, 30);
        assert_opens_under_the_cap(&scratch, "in.exr");
    }
}

#[test]
#[ignore = "slow"]
fn slow_a_model_with_two_dark_8k_textures_is_drawn_under_that_cap() {
    let (scratch, mut model) = (Scratch::new(), lamp::lamp([1.0; 3]));
    let name = dark_picture(&scratch, (8192, 8192), ImageFormat::Png);
    let accessors = model["accessors"].as_array_mut().unwrap();
    accessors.push(json!({ "type": "VEC2", "componentType": 5126, "count": 4 }));
    model["meshes"][1]["primitives"][0]["attributes"]["TEXCOORD_0"] = json!(accessors.len() - 1);
    model["meshes"][1]["primitives"][0]["material"] = json!(0);
    model["images"] = json!([{ "uri": name }, { "uri": name }]);
    model["textures"] = json!([{ "source": 0 }, { "source": 1 }]);
    model["materials"][0]["emissiveTexture"] = json!({ "index": 0 });
    model["materials"][0]["occlusionTexture"] = json!({ "index": 1 });
    lamp::write(&scratch.path(""), "dark.gltf", &model);
    let output = capped(&scratch, &["render", "dark.gltf", "-o", "out.png", "--size=64x64"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
