//! The steps that need a device with texture tables and ray queries.

use glowgraph::frame::upload;
use glowgraph::glam::{Mat4, Vec3};
use glowgraph::gpu::{AccelerationStructure, Geometry, Gpu, TextureTable};
use glowgraph::graph::{BufferHandle, ImageInfo, Sampler, StructureHandle};
use glowgraph::vk::{self, BuildAccelerationStructureFlagsKHR as Flags};

use super::named::Target;
use super::pool::RGBA8;
use super::{Kind, RandomGraph};
use crate::common::{extent, shader};

#[derive(Clone)]
pub struct Optional {
    /// Index 0 has a texture, and the next two are for images of the graph.
    table: TextureTable,
    mesh: StructureHandle,
    scene: StructureHandle,
    instances: BufferHandle,
}

impl RandomGraph {
    /// Makes the table and the structures. Those are built in the first frame and in some others.
    pub(super) fn add_optional(&mut self, gpu: &Gpu) {
        let (table, texels) = (TextureTable::new(gpu, "table", 4).unwrap(), Vec::from_iter(0..48));
        let own = upload(gpu, "own", ImageInfo::new(RGBA8, extent(4, 3)), vk::ImageUsageFlags::SAMPLED, &texels);
        assert_eq!([table.add(&own.unwrap(), Sampler::NEAREST), table.reserve(), table.reserve()], [0, 1, 2].map(Ok));

        let triangle = [Geometry::triangles(vk::Format::R32G32B32_SFLOAT, 12, 3)];
        // SAFETY: both are built from valid data before any query, the graph keeps both, and the layer checks them.
        let [mesh, scene] = unsafe {
            [
                AccelerationStructure::bottom(gpu, "mesh", &triangle, Flags::ALLOW_UPDATE).unwrap(),
                AccelerationStructure::top(gpu, "scene", 2, Flags::ALLOW_UPDATE).unwrap(),
            ]
        };
        let placed = [Vec3::ZERO, Vec3::new(1.0, 0.0, 7.0)].map(|place| mesh.instance(Mat4::from_translation(place)));
        let instances = self.graph.upload_buffer("instances", size_of_val(&placed) as u64);
        self.graph.prepare("instances", move |prepare, _| prepare.write(instances, 0, &placed));
        let [mesh, scene] = [mesh, scene].map(|structure| self.graph.import_structure(&structure));

        self.optional = Some(Optional { table, mesh, scene, instances });

        let (corners, pattern) = (self.corners(), self.rng.u32(..) | 1);
        let builds = self.graph.switch_if("builds", move |frame| pattern >> frame & 1 == 1);
        self.graph.compute("first mesh").when(builds).build(mesh, &[corners]);
        self.graph.compute("first scene").when(builds).build(scene, &[instances]);
    }

    /// A new buffer with a triangle that depends on an old one.
    fn corners(&mut self) -> BufferHandle {
        let words = self.source_buffer(|_, it| it.kind != Kind::Upload).map_or(self.fillers.buffer, |it| it.handle);
        let (corners, seed) = (self.graph.buffer(format!("corners {}", self.passes), 36), self.rng.u32(..));
        let pass = self.pass(|graph, name| graph.compute(name), "corners").read(words).write(corners);
        pass.shader(shader!("tests/random/corners.comp")).record(move |pass, frame| {
            pass.push(&(seed ^ frame));
            pass.dispatch([1; 3]);
        });
        corners
    }

    /// Builds or refits the mesh, and then the scene that holds it.
    pub(super) fn move_mesh(&mut self) {
        let Optional { mesh, scene, instances, .. } = self.optional.clone().unwrap();
        for (structure, input) in [(mesh, self.corners()), (scene, instances)] {
            match self.rng.bool() {
                true => self.pass(|graph, name| graph.compute(name), "build").build(structure, &[input]),
                false => self.pass(|graph, name| graph.compute(name), "refit").refit(structure, &[input]),
            };
        }
    }

    pub(super) fn query(&mut self) {
        let (target, scene) = (self.any_target(), self.optional.as_ref().unwrap().scene);
        let shader = match target {
            Target::Image(_) => shader!("tests/random/query.vert"),
            Target::Texels(_) => shader!("tests/random/query.comp"),
        };
        self.look("query", target, shader, false).structure(scene).named("scene");
    }

    pub(super) fn index_table(&mut self) {
        let (target, table) = (self.any_target(), self.optional.clone().unwrap().table);
        let [first, second] = [(); 2].map(|()| self.any_texture());
        let shader = match target {
            Target::Image(_) => shader!("tests/random/table.vert"),
            Target::Texels(_) => shader!("tests/random/table.comp"),
        };
        let pass = self.look("index", target, shader, false).table(&table).named("textures");
        pass.sample(first, Sampler::NEAREST).indexed(1).sample(second, Sampler::NEAREST).indexed(2);
    }
}
