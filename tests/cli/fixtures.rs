//! Small image files, made on the spot.

use std::io::Cursor;
use std::path::PathBuf;

use ash::vk;
use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, Layer, LayerAttributes, WritableImage};
use glowgraph::picture::{Encoding, Error, Picture};
use tempfile::TempDir;

/// A folder that goes when the test ends.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn save(&self, name: &str, picture: &Picture) -> PathBuf {
        picture.save(self.path(name)).unwrap();
        self.path(name)
    }

    pub fn load(&self, name: &str) -> Picture {
        Picture::load(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }
}

pub fn sample(name: &str) -> PathBuf {
    crate::common::samples().join(name)
}

pub fn paint(width: u32, height: u32, encoding: Encoding, pixel: impl Fn(u32, u32) -> [f32; 4]) -> Picture {
    let pixels = (0..width * height).map(|index| pixel(index % width, index / width)).collect();
    Picture::new(vk::Extent2D { width, height }, encoding, pixels)
}

pub fn gradient() -> Picture {
    paint(24, 20, Encoding::Srgb, |x, y| [x as f32 / 23.0, y as f32 / 19.0, 0.25, 1.0])
}

pub fn at(picture: &Picture, x: u32, y: u32) -> [f32; 4] {
    picture.pixels()[(y * picture.extent().width + x) as usize]
}

/// The largest and the mean difference between the samples of two pictures of one size.
pub fn difference(a: &Picture, b: &Picture) -> (f32, f32) {
    assert_eq!(a.extent(), b.extent());
    let pairs = a.pixels().as_flattened().iter().zip(b.pixels().as_flattened());
    let gaps: Vec<_> = pairs.map(|(a, b)| (a - b).abs()).collect();
    (gaps.iter().copied().max_by(f32::total_cmp).unwrap(), gaps.iter().sum::<f32>() / gaps.len() as f32)
}

pub fn decode(bytes: &[u8]) -> Result<Picture, Error> {
    Picture::load(Scratch::new().write("image", bytes))
}

pub fn encode(picture: &Picture, extension: &str) -> Vec<u8> {
    std::fs::read(Scratch::new().save(&format!("image.{extension}"), picture)).unwrap()
}

pub type Exr = Image<Layer<AnyChannels<FlatSamples>>>;

/// A 20x18 EXR whose channels each hold one value, after `adjust` has had its say.
pub fn exr(channels: &[(&str, f32)], adjust: impl FnOnce(&mut Exr)) -> Vec<u8> {
    let channel = |&(name, value): &(&str, f32)| AnyChannel::new(name, FlatSamples::F32(vec![value; 20 * 18]));
    let channels = AnyChannels::sort(channels.iter().map(channel).collect());
    let layer = Layer::new((20, 18), LayerAttributes::default(), exr::prelude::Encoding::UNCOMPRESSED, channels);
    let mut image = Image::from_layer(layer);
    adjust(&mut image);
    let mut bytes = Cursor::new(Vec::new());
    image.write().non_parallel().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

/// A PNG with these chunks after its header.
pub fn with_chunks(png: &[u8], chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    // The signature and the header, and the closing chunk of a file with no pixels.
    const START: usize = 33;
    const END: usize = 12;
    let mut bare = Vec::new();
    let mut writer = png::Encoder::new(&mut bare, 1, 1).write_header().unwrap();
    chunks.iter().for_each(|(name, data)| writer.write_chunk(png::chunk::ChunkType(**name), data).unwrap());
    drop(writer);
    [&png[..START], &bare[START..bare.len() - END], &png[START..]].concat()
}

/// Numbers as a PNG's chunks hold them.
pub fn words(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}
