//! Primitives: their attributes, and every mode as a plain list.

use glam::{Vec2, Vec3, Vec4};

use super::accessor::{Array, width_of};
use super::buffers::Document;
use super::cost::drawing_overhead;
use super::draco::Draco;
use super::error::{Result, Within, fault, lookup};
use super::material::Materials;
use super::schema::{self, Attributes, Whole};
use crate::scene::invalid::ensure;
use crate::scene::{Influence, Mesh, MorphTarget, Primitive, Topology};

pub fn read(document: &Document, mesh: &schema::Mesh, materials: &Materials) -> Result<Mesh> {
    let mut primitives = Vec::new();
    for (index, primitive) in mesh.primitives.iter().enumerate() {
        match primitive.attributes.get("POSITION") {
            Some(&positions) => {
                primitives.push(read_primitive(document, primitive, positions, materials).within("primitive", index)?);
            }
            None => document.ledger.warn("a primitive without positions is not drawn".to_owned()),
        }
    }
    Ok(Mesh { name: mesh.name.clone().unwrap_or_default(), primitives })
}

fn read_primitive(
    document: &Document,
    primitive: &schema::Primitive,
    positions: Whole,
    materials: &Materials,
) -> Result<Primitive> {
    let (material, uv_sets) = materials.get(primitive.material)?;
    let draco = primitive.extensions.draco.as_ref().map(|draco| Draco::decode(document, draco)).transpose()?;
    let (count, (topology, mut indices)) = match &draco {
        Some(draco) => {
            let indices = draco.indices();
            document.ledger.add_overhead(drawing_overhead(primitive, draco.vertices() as u64, indices.len() as u64))?;
            (draco.vertices(), (Topology::Triangles, indices))
        }
        None => {
            let count = Array::open(document, positions, &[3])?.count;
            (count, read_indices(document, primitive, count)?)
        }
    };
    if let Some(&index) = indices.iter().max() {
        ensure!((index as usize) < count, "index {index} is out of range: there are {count} vertices");
    }
    let used = (draco.is_none() && indices.len() < count).then(|| keep_used(&mut indices));
    let vertices =
        Vertices { document, attributes: &primitive.attributes, draco: draco.as_ref(), count, used: used.as_deref() };

    let uvs = |set: Option<usize>| match set {
        Some(set) => vertices.read(&format!("TEXCOORD_{set}"), &[2], Vec2::from_slice),
        None => Ok(Vec::new()),
    };
    let morph_target = |attributes| {
        let offsets = Vertices { attributes, draco: None, ..vertices };
        let read = |name| offsets.read(name, &[3], Vec3::from_slice);
        Ok(MorphTarget { positions: read("POSITION")?, normals: read("NORMAL")?, tangents: read("TANGENT")? })
    };
    let color = |c: &[f32]| Vec3::from_slice(c).extend(c.get(3).copied().unwrap_or(1.0));
    Ok(Primitive {
        topology,
        indices,
        material,
        positions: vertices.read("POSITION", &[3], Vec3::from_slice)?,
        normals: vertices.read("NORMAL", &[3], Vec3::from_slice)?,
        tangents: vertices.read("TANGENT", &[4], Vec4::from_slice)?,
        uvs: [uvs(uv_sets[0])?, uvs(uv_sets[1])?],
        colors: vertices.read("COLOR_0", &[3, 4], color)?,
        influences: vertices.influences()?,
        morph_targets: primitive.targets.iter().map(morph_target).collect::<Result<_>>()?,
    })
}

fn read_indices(document: &Document, primitive: &schema::Primitive, vertices: usize) -> Result<(Topology, Vec<u32>)> {
    let mut list = match primitive.indices {
        Some(accessor) => Array::open(document, accessor, &[1])?.indices()?,
        None => document.ledger.reserve(vertices, 4).map(|()| (0..vertices as u32).collect())?,
    };
    let mode = primitive.mode.map_or(4, |mode| mode.0);
    if matches!(mode, 2 | 3 | 5 | 6) {
        document.ledger.reserve(list.len(), 12)?;
    }
    let topology = match mode {
        0 => Topology::Points,
        1..=3 => Topology::Lines,
        4..=6 => Topology::Triangles,
        _ => return Err(fault!(Invalid, "{mode} is not a primitive mode")),
    };
    if mode == 2 && list.len() > 1 {
        list.push(list[0]);
    }
    // Every other triangle of a strip is wound backwards.
    let unwind = |(i, t): (usize, &[u32])| if i % 2 == 0 { [t[0], t[1], t[2]] } else { [t[0], t[2], t[1]] };
    let mut list = match mode {
        2 | 3 => list.windows(2).flatten().copied().collect(),
        5 => list.windows(3).enumerate().flat_map(unwind).collect(),
        6 => list.windows(2).skip(1).flat_map(|edge| [edge[0], edge[1], list[0]]).collect(),
        _ => list,
    };
    list.truncate(list.len() - list.len() % topology.corners());
    Ok((topology, list))
}

/// Renumbers `indices` over the vertices that they use, and returns those. Some exporters give every
/// primitive the same huge attributes, and copying them whole each time would be quadratic.
fn keep_used(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    for index in indices {
        *index = used.partition_point(|vertex| vertex < index) as u32;
    }
    used
}

/// The attributes of a primitive, or of one of its morph targets.
#[derive(Clone, Copy)]
struct Vertices<'a> {
    document: &'a Document<'a>,
    attributes: &'a Attributes,
    draco: Option<&'a Draco<'a>>,
    count: usize,
    used: Option<&'a [u32]>,
}

impl Vertices<'_> {
    /// Empty if there is no such attribute.
    fn read<T>(&self, name: &str, widths: &[usize], element: impl Fn(&[f32]) -> T) -> Result<Vec<T>> {
        let Some(&accessor) = self.attributes.get(name) else { return Ok(Vec::new()) };
        let (mut floats, width) = self.floats(name, accessor, widths).within("attribute", name)?;
        if !floats.iter().all(|value| value.is_finite()) {
            ensure!(name != "POSITION", "a position is not finite");
            self.document.ledger.warn(format!("values of {name} that are not finite are read as 0"));
            floats.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = 0.0);
        }
        Ok(floats.chunks_exact(width).map(element).collect())
    }

    fn floats(&self, name: &str, accessor: Whole, widths: &[usize]) -> Result<(Vec<f32>, usize)> {
        let width = width_of(lookup(&self.document.root.accessors, "accessor", accessor)?);
        if let Some(draco) = self.draco.filter(|_| widths.contains(&width))
            && let Some(floats) = draco.floats(self.document, name, accessor, width)?
        {
            return Ok((floats, width));
        }
        let array = Array::open(self.document, accessor, widths)?;
        ensure!(array.count == self.count, "it has {} elements for {} vertices", array.count, self.count);
        Ok((array.floats(self.used)?, width))
    }

    /// Every set of joints and weights, with each vertex's weights scaled to sum to 1.
    fn influences(&self) -> Result<Vec<Influence>> {
        let mut sets = Vec::new();
        while self.attributes.contains_key(&format!("JOINTS_{}", sets.len())) {
            let read = |name| self.read(&format!("{name}_{}", sets.len()), &[4], Vec4::from_slice);
            let (joints, weights) = (read("JOINTS")?, read("WEIGHTS")?);
            ensure!(joints.len() == weights.len(), "JOINTS_{0} has no WEIGHTS_{0}", sets.len());
            sets.push((joints, weights));
        }
        let mut influences = Vec::new();
        for vertex in 0..sets.first().map_or(0, |(joints, _)| joints.len()) {
            let total: f32 = sets.iter().map(|(_, weights)| weights[vertex].max(Vec4::ZERO).element_sum()).sum();
            let first = influences.len();
            for (joints, weights) in &sets {
                // Exporters leave any joint number beside a weight of 0.
                influences.extend((0..4).map(|lane| match weights[vertex][lane] {
                    weight if weight > 0.0 => Influence { joint: joints[vertex][lane] as u32, weight: weight / total },
                    _ => Influence::default(),
                }));
            }
            if total == 0.0 {
                influences[first].weight = 1.0;
            }
        }
        Ok(influences)
    }
}
