//! All that the host gives the device. It is written in `prepare` steps, before any pass is recorded.

use bytemuck::{Pod, Zeroable, cast_slice};
use glowgraph::glam::{Mat4, Vec2, Vec3};
use glowgraph::graph::BufferHandle;

use crate::frame::Graph;
use crate::street::Street;
use crate::{camera, shadows};

/// The uniforms in `common.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Constants {
    camera: Mat4,
    view: Mat4,
    reprojection: Mat4,
    cascades: [Mat4; shadows::CASCADE_RADII.len()],
    moon: Vec3,
    time: f32,
    size: Vec2,
    number: u32,
    culls: u32,
}

#[derive(Clone, Copy)]
pub struct Geometry {
    pub objects: BufferHandle,
    pub vertices: BufferHandle,
    pub indices: BufferHandle,
    pub count: u32,
}

pub fn constants(graph: &mut Graph) -> BufferHandle {
    let (buffer, extent) = (graph.upload_buffer("constants", size_of::<Constants>() as u64), graph.extent());
    graph.prepare("constants", move |prepare, view| {
        let view = view.get();
        let steady = camera::at(view.time, extent);
        let camera = camera::jittered(steady, view.number, extent);
        let constants = Constants {
            camera,
            view: camera.inverse(),
            reprojection: view.previous_camera.inverse() * steady,
            cascades: shadows::CASCADE_RADII.map(|radius| camera::cascade(steady, radius, shadows::side(extent))),
            moon: camera::MOON,
            time: (view.time % 3600.0) as f32,
            size: camera::size_of(extent),
            number: view.number,
            culls: view.controls.culling.into(),
        };
        prepare.write(buffer, 0, &[constants]);
    });
    buffer
}

/// The lights are sent in every frame, so a game could move them. Shaders read them too often to leave them on the host.
pub fn lights(graph: &mut Graph, street: &Street) -> BufferHandle {
    let size = size_of_val(&street.lights[..]) as u64;
    let (staging, lights) = (graph.upload_buffer("staged lights", size), graph.buffer("lights", size));
    graph.prepare("lights", move |prepare, view| prepare.write(staging, 0, &view.get().street.lights));
    graph.transfer("upload lights").copy_buffer(staging, lights);
    lights
}

pub fn geometry(graph: &mut Graph, street: &Street) -> Geometry {
    let mut resident = |name: &str, bytes: fn(&Street) -> &[u8]| {
        let size = bytes(street).len() as u64;
        let staging = graph.upload_buffer(format!("staged {name}"), size);
        let buffer = graph.persistent_buffer(name, size);
        let is_missing = graph.switch(format!("{name} missing"));
        graph.prepare(name, move |prepare, view| {
            let is_blank = prepare.is_blank(buffer);
            prepare.set(is_missing, is_blank);
            if is_blank {
                prepare.write(staging, 0, bytes(view.get().street));
            }
        });
        graph.transfer(format!("upload {name}")).when(is_missing).copy_buffer(staging, buffer);
        buffer
    };
    Geometry {
        objects: resident("objects", |street| cast_slice(&street.objects)),
        vertices: resident("vertices", |street| cast_slice(&street.meshes.vertices)),
        indices: resident("indices", |street| cast_slice(&street.meshes.indices)),
        count: street.objects.len() as u32,
    }
}
