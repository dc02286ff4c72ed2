//! Builds small scenes, renders them and reads the images back.

use std::path::PathBuf;

use glam::{Quat, Vec2, Vec3, Vec4, vec2};
use glowgraph::bloom::{Bloom, Settings};
use glowgraph::frame::{FrameGraph, Runner};
use glowgraph::gpu::Gpu;
use glowgraph::graph::{BufferHandle, ImageDesc, ImageHandle};
use glowgraph::scene::*;
use glowgraph::vk;
use half::f16;

use crate::common::{extent, project};

/// Linear RGBA pixels.
#[derive(Clone, PartialEq)]
pub struct Pixels {
    pub width: u32,
    pub height: u32,
    pub values: Vec<Vec4>,
}

impl Pixels {
    /// The pixel at a place from (0, 0) at the top left to (1, 1).
    pub fn at(&self, place: Vec2) -> Vec4 {
        let (x, y) = ((place.x * self.width as f32) as u32, (place.y * self.height as f32) as u32);
        assert!(place.min_element() >= 0.0 && x < self.width && y < self.height, "{place} is outside the frame");
        self.values[(y * self.width + x) as usize]
    }

    pub fn middle(&self) -> Vec4 {
        self.at(Vec2::splat(0.5))
    }

    pub fn sum(&self) -> Vec4 {
        self.values.iter().sum()
    }

    pub fn max(&self) -> Vec4 {
        self.values.iter().copied().fold(Vec4::NEG_INFINITY, Vec4::max)
    }

    /// Each pixel with its centre, from (0, 0) to (1, 1).
    pub fn places(&self) -> impl Iterator<Item = (Vec2, Vec4)> {
        let size = vec2(self.width as f32, self.height as f32);
        (0..)
            .zip(&self.values)
            .map(move |(i, &value)| ((vec2((i % self.width) as f32, (i / self.width) as f32) + 0.5) / size, value))
    }

    /// Clamped, and encoded for display.
    pub fn to_srgb(&self) -> image::RgbImage {
        let encode = |v: f32| if v < 0.003_130_8 { 12.92 * v } else { 1.055 * v.powf(1.0 / 2.4) - 0.055 };
        let bytes =
            self.values.iter().flat_map(|value| value.truncate().to_array()).map(|v| (encode(v) * 255.0).round() as u8);
        image::RgbImage::from_raw(self.width, self.height, bytes.collect()).unwrap()
    }
}

pub struct Rendered {
    pub scene: Pixels,
    pub glow: Pixels,
    pub camera: Camera,
}

impl Rendered {
    /// The scene's colour where a point of the world lands.
    pub fn seen(&self, point: Vec3) -> Vec3 {
        self.scene.at(self.camera.project(point, self.scene.width as f32 / self.scene.height as f32)).truncate()
    }
}

/// Everything about a render but the scene.
#[derive(Clone, Copy)]
pub struct Take {
    pub size: (u32, u32),
    pub time: f64,
    pub camera: Camera,
    pub options: RenderOptions,
}

impl Default for Take {
    /// Sees X and Y from -1 to 1, from +Z and without perspective.
    fn default() -> Self {
        let lens = Projection::Orthographic { half_height: 1.0, near: 0.0, far: 20.0 };
        let camera = Camera::new(Vec3::Z * 10.0, Quat::IDENTITY, lens);
        Self { size: (32, 32), time: 0.0, camera, options: RenderOptions::default() }
    }
}

impl Take {
    pub fn render(&self, gpu: &Gpu, scene: &Scene) -> Rendered {
        let [scene, glow] = self.render_through(gpu, scene, |_, images| [images.scene, images.glow]);
        Rendered { scene, glow, camera: self.camera }
    }

    /// The scene with its bloom, in linear light.
    pub fn bloom(
        mut self,
        gpu: &Gpu,
        scene: &Scene,
        settings: &Settings,
        adjust: impl FnOnce(Bloom<Shot>) -> Bloom<Shot>,
    ) -> Pixels {
        self.options.glow = GlowOutput::for_bloom(settings);
        let [bloomed] = self.render_through(gpu, scene, |graph, images| {
            let target = graph.image("bloomed", ImageDesc::color(vk::Format::R16G16B16A16_SFLOAT));
            adjust(Bloom::new(settings, images.scene, target).glow(images.glow)).add_passes(graph, gpu).unwrap();
            [target]
        });
        bloomed
    }

    /// Adds `more` passes after the scene's, and reads back the RGBA16F images that it names.
    pub fn render_through<const N: usize>(
        &self,
        gpu: &Gpu,
        scene: &Scene,
        more: impl FnOnce(&mut FrameGraph<Shot>, SceneImages) -> [ImageHandle; N],
    ) -> [Pixels; N] {
        self.render_shot(gpu, scene, |renderer| renderer.shot(self.time, &self.camera), more)
    }

    pub fn render_shot<const N: usize>(
        &self,
        gpu: &Gpu,
        scene: &Scene,
        shot: impl FnOnce(&SceneRenderer) -> Shot,
        more: impl FnOnce(&mut FrameGraph<Shot>, SceneImages) -> [ImageHandle; N],
    ) -> [Pixels; N] {
        let renderer = SceneRenderer::new(gpu, scene.clone()).unwrap();
        let mut graph = FrameGraph::new(extent(self.size.0, self.size.1));
        let images = renderer.add_passes(&mut graph, &self.options, |shot| shot);
        let copies = more(&mut graph, images).map(|image| read_back(&mut graph, image));
        let mut frame = graph.compile(gpu).unwrap().build(gpu).unwrap();
        let mut runner = Runner::new(gpu).unwrap();
        runner.submit(&mut frame, &shot(&renderer)).unwrap();
        copies.map(|(buffer, width, height)| {
            let halves: Vec<[f16; 4]> = bytemuck::pod_collect_to_vec(runner.read(&frame, buffer).unwrap());
            let values: Vec<_> = halves.into_iter().map(|pixel| Vec4::from(pixel.map(f16::to_f32))).collect();
            assert!(values.iter().all(|value| value.is_finite()), "a pixel is not finite");
            Pixels { width, height, values }
        })
    }
}

pub fn read_back(graph: &mut FrameGraph<Shot>, image: ImageHandle) -> (BufferHandle, u32, u32) {
    let size = graph.image_info(image).unwrap().extent;
    let buffer = graph.readback_buffer("pixels", u64::from(size.width * size.height) * 8);
    graph.transfer("read back").copy_to_buffer(image, buffer);
    (buffer, size.width, size.height)
}

pub fn dark_scene() -> Scene {
    let mut scene = Scene::new();
    scene.lighting = Lighting::DARK;
    scene
}

/// From -1 to 1, facing +Z, with the whole image on it upright.
pub fn quad(material: MaterialId) -> Primitive {
    let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)];
    let mut quad = Primitive::triangles(corners.map(|c| c.extend(0.0)).into(), vec![0, 1, 2, 0, 2, 3], material);
    quad.normals = vec![Vec3::Z; 4];
    quad.uvs[0] = corners.map(|c| c * vec2(0.5, -0.5) + 0.5).into();
    quad
}

pub fn sphere(material: MaterialId) -> Primitive {
    const RINGS: u32 = 16;
    let uvs = (0..=RINGS).flat_map(|v| (0..=2 * RINGS).map(move |u| vec2(u as f32 / 2.0, v as f32) / RINGS as f32));
    let point = |uv: &Vec2| {
        Quat::from_rotation_y(uv.x * std::f32::consts::TAU)
            * Quat::from_rotation_x(uv.y * std::f32::consts::PI)
            * Vec3::Y
    };
    let row = 2 * RINGS + 1;
    let cells = (0..RINGS).flat_map(|v| (0..2 * RINGS).map(move |u| v * row + u));
    let indices = cells.flat_map(|i| [i, i + row, i + 1, i + 1, i + row, i + row + 1]).collect();
    let uvs: Vec<_> = uvs.collect();
    let mut sphere = Primitive::triangles(uvs.iter().map(point).collect(), indices, material);
    (sphere.normals, sphere.uvs[0]) = (sphere.positions.clone(), uvs);
    sphere
}

/// Adds a shape in a material of its own at `node`.
pub fn add(
    scene: &mut Scene,
    material: Material,
    shape: impl FnOnce(MaterialId) -> Primitive,
    mut node: Node,
) -> NodeId {
    let material = scene.add_material(material).unwrap();
    node.mesh = Some(scene.add_mesh(Mesh::new(vec![shape(material)])).unwrap());
    scene.add_node(node).unwrap()
}

pub fn placed(x: f32, y: f32, z: f32, scale: f32) -> Node {
    Node::default().at(Vec3::new(x, y, z)).scaled(Vec3::splat(scale))
}

/// The first, second, third or fourth of four squares across the default view.
pub fn column(index: u32) -> Node {
    placed(index as f32 * 0.5 - 0.75, 0.0, 0.0, 0.25)
}

pub fn in_column(index: u32) -> Vec2 {
    vec2(index as f32 * 0.25 + 0.125, 0.5)
}

pub fn edited(mut material: Material, edit: impl FnOnce(&mut Material)) -> Material {
    edit(&mut material);
    material
}

/// A surface that covers `alpha` of what is behind it.
pub fn pane(material: Material, alpha: f32) -> Material {
    edited(material.with_alpha_mode(AlphaMode::Blend), |material| material.base_color.w = alpha)
}

pub fn texture(scene: &mut Scene, width: u32, texels: &[[u8; 4]]) -> Texture {
    Texture::new(scene.add_image(Image::new(width, texels.len() as u32 / width, texels.concat()).unwrap()))
}

#[track_caller]
pub fn assert_near(found: impl Into<Vec4>, expected: impl Into<Vec4>) {
    let (found, expected) = (found.into(), expected.into());
    let tolerance = 0.01 * expected.abs().max_element() + 0.002;
    assert!(found.abs_diff_eq(expected, tolerance), "found {found}, expected {expected}");
}

/// Drivers place samples and pick mips a little differently, so a picture matches when its mean error is at
/// most 1/255, and at most 1% of its pixels are off by more than 16/255 in any channel.
///
/// With `GLOWGRAPH_BLESS` set, the golden image is written instead.
pub fn assert_golden(name: &str, found: &image::RgbImage) {
    let path = project().join(format!("tests/scene/golden/{name}.png"));
    if std::env::var_os("GLOWGRAPH_BLESS").is_some() {
        found.save(&path).unwrap();
    }
    let golden = image::open(&path).unwrap().into_rgb8();
    assert_eq!(found.dimensions(), golden.dimensions());
    let errors: Vec<_> = found.iter().zip(golden.iter()).map(|(a, b)| a.abs_diff(*b)).collect();
    let mean = errors.iter().map(|&error| f64::from(error)).sum::<f64>() / errors.len() as f64;
    let off = errors.chunks(3).filter(|pixel| pixel.iter().any(|&error| error > 16)).count() as f64
        / (errors.len() / 3) as f64;
    println!("{name}: mean error {mean:.2}/255, {:.2}% of pixels off", off * 100.0);
    if mean > 1.0 || off > 0.01 {
        // The tests may run on another machine than they were built on.
        let folder = std::env::var_os("CARGO_TARGET_TMPDIR").unwrap_or(env!("CARGO_TARGET_TMPDIR").into());
        let actual = PathBuf::from(folder).join(format!("{name}.png"));
        found.save(&actual).unwrap();
        panic!("{} differs from {}", actual.display(), path.display());
    }
}
