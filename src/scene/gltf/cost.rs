//! Adds up the memory that a model will take, from its counts alone, before any of it is taken.

use super::accessor::Size;
use super::buffers::Document;
use super::error::Result;
use super::limits::at_most;
use super::material::Materials;
use super::schema::{self, Whole};

/// Geometry is packed, staged and then kept on the device.
const COPIES: u64 = 3;
/// A vertex on the device has room for every attribute.
const VERTEX: u64 = 72;
/// A node, its poses, and its place in a frame's lists.
const NODE: u64 = 512;
/// One primitive at one node, in a frame's lists and buffers.
const DRAW: u64 = 256;

/// Sums stop at the largest number, so that no count can wrap them round.
#[derive(Default)]
struct Cost {
    /// The decoded data lies between these. It is not known yet how many vertices a primitive's indices use.
    least_data: u64,
    most_data: u64,
    overhead: u64,
}

/// Refuses a model whose `shown` nodes and animations cost too much, and notes what drawing them will take.
pub fn check(document: &Document, shown: &[bool], materials: &Materials) -> Result<()> {
    let (root, ledger) = (document.root, document.ledger);
    let mut cost = Cost::default();
    let mut nodes = root.nodes.len() as u64;
    let (mut morph_targets, mut is_skin_counted) = (vec![None; root.meshes.len()], vec![false; root.skins.len()]);
    for node in root.nodes.iter().zip(shown).filter_map(|(node, &is_shown)| is_shown.then_some(node)) {
        if let Some(Whole(skin)) = node.skin.filter(|skin| is_skin_counted.get(skin.0) == Some(&false)) {
            is_skin_counted[skin] = true;
            cost.add_accessors(document, root.skins[skin].inverse_bind_matrices);
        }
        let Some(Whole(index)) = node.mesh.filter(|mesh| mesh.0 < root.meshes.len()) else { continue };
        let mesh = &root.meshes[index];
        let weights = *morph_targets[index].get_or_insert_with(|| cost.add_mesh(document, mesh, materials));
        let instances = node.extensions.instancing.as_ref().map(|instancing| {
            let sizes =
                ["TRANSLATION", "ROTATION", "SCALE"].map(|name| Size::of(document, *instancing.attributes.get(name)?));
            sizes.iter().flatten().next().map_or(0, |size| size.count)
        });
        nodes += instances.unwrap_or(0);
        at_most(ledger.limits.nodes, nodes, "nodes")?;
        let placed = instances.unwrap_or(1).saturating_mul(mesh.primitives.len() as u64);
        // Each draw has its own copy of the weights.
        cost.add_overhead(placed, DRAW + 4 * COPIES * weights);
    }
    cost.add_overhead(nodes, NODE);
    for animation in &root.animations {
        let samplers = animation.channels.iter().filter_map(|channel| animation.samplers.get(channel.sampler.0));
        cost.add_accessors(document, samplers.flat_map(|sampler| [sampler.input, sampler.output]));
    }
    for packed in root.buffer_views.iter().filter_map(|view| view.extensions.meshopt.as_ref()) {
        add(&mut cost.most_data, packed.count.0 as u64, packed.byte_stride.0 as u64);
    }
    ledger.foresee(cost.least_data, cost.most_data.saturating_add(cost.overhead))?;
    ledger.add_overhead(cost.overhead)
}

impl Cost {
    /// Returns how many morph targets it has.
    fn add_mesh(&mut self, document: &Document, mesh: &schema::Mesh, materials: &Materials) -> u64 {
        mesh.primitives.iter().for_each(|primitive| self.add_primitive(document, primitive, materials));
        mesh.primitives.iter().map(|primitive| primitive.targets.len() as u64).max().unwrap_or(0)
    }

    fn add_primitive(&mut self, document: &Document, primitive: &schema::Primitive, materials: &Materials) {
        let size = |accessor: Option<&Whole>| accessor.and_then(|&it| Size::of(document, it)).unwrap_or_default();
        let vertices = size(primitive.attributes.get("POSITION")).count;
        let listed = if primitive.indices.is_some() { size(primitive.indices.as_ref()).count } else { vertices };
        // Strips and fans become lists.
        let indices = listed * if primitive.mode.is_some_and(|mode| matches!(mode.0, 2 | 3 | 5 | 6)) { 3 } else { 1 };
        let used = if indices < vertices { 0..=listed.min(vertices) } else { vertices..=vertices };
        self.add_data(listed..=indices + listed, 4);
        // Draco's own counts hold, and are added when they are read.
        if primitive.extensions.draco.is_none() {
            self.add_overhead(1, drawing_overhead(primitive, *used.end(), indices));
        }

        let uv_sets = materials.get(primitive.material).map_or([None; 2], |(_, sets)| sets);
        let is_deforming = |name: &str| name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_");
        let is_read = |name: &str| match name.strip_prefix("TEXCOORD_") {
            Some(set) => set.parse().is_ok_and(|set| uv_sets.contains(&Some(set))),
            None => matches!(name, "POSITION" | "NORMAL" | "TANGENT" | "COLOR_0") || is_deforming(name),
        };
        let own = primitive.attributes.iter().filter(|(name, _)| is_read(name)).map(|(_, accessor)| accessor);
        let offsets = primitive.targets.iter().flat_map(|target| MORPHED.iter().filter_map(|&name| target.get(name)));
        for Size { width, replaced, .. } in
            own.chain(offsets).map(|it| size(Some(it))).filter(|it| it.count == vertices)
        {
            self.add_data(used.clone(), 4 * width);
            self.add_data(replaced..=replaced, 8);
        }
    }

    fn add_accessors(&mut self, document: &Document, accessors: impl IntoIterator<Item = Whole>) {
        for Size { count, width, replaced } in accessors.into_iter().filter_map(|it| Size::of(document, it)) {
            self.add_data(count..=count, 4 * width);
            self.add_data(replaced..=replaced, 8);
        }
    }

    fn add_data(&mut self, count: std::ops::RangeInclusive<u64>, size: u64) {
        add(&mut self.least_data, *count.start(), size);
        add(&mut self.most_data, *count.end(), size);
    }

    fn add_overhead(&mut self, count: u64, size: u64) {
        add(&mut self.overhead, count, size);
    }
}

const MORPHED: [&str; 3] = ["POSITION", "NORMAL", "TANGENT"];

/// The memory that a primitive takes on its way to the device, and there.
pub fn drawing_overhead(primitive: &schema::Primitive, vertices: u64, indices: u64) -> u64 {
    // Every morph target is stored as large as the largest, even one that holds nothing.
    let stored =
        |target: &schema::Attributes| MORPHED.iter().rposition(|&name| target.contains_key(name)).unwrap_or(0) + 1;
    let offsets = primitive.targets.len() * primitive.targets.iter().map(stored).max().unwrap_or(0);
    let joint_sets = primitive.attributes.keys().filter(|name| name.starts_with("JOINTS_")).count();
    let vertex = VERTEX + (12 * offsets + 32 * joint_sets) as u64;
    vertices.saturating_mul(vertex).saturating_add(4 * indices).saturating_mul(COPIES)
}

fn add(sum: &mut u64, count: u64, size: u64) {
    *sum = sum.saturating_add(count.saturating_mul(size));
}
