//! `KHR_draco_mesh_compression`.

use draco_core::{DecodeLimits, DecoderBuffer, ErrorKind, MeshDecoder};

use super::accessor::Component;
use super::buffers::Document;
use super::error::{Result, fault, lookup};
use super::schema::{self, Whole};

/// One decoded primitive.
pub struct Draco<'a> {
    mesh: draco_core::Mesh,
    ids: &'a schema::Attributes,
}

impl<'a> Draco<'a> {
    pub fn decode(document: &Document, extension: &'a schema::Draco) -> Result<Self> {
        // Connectivity tables take several times the size of the indices while decoding.
        let left = document.ledger.bytes_left();
        let limits = DecodeLimits::default().with_max_decoded_bytes(left / 2);
        let limits = limits.with_max_points(left / 64).with_max_faces(left / 128);
        let mut buffer = DecoderBuffer::new(document.view(extension.buffer_view)?).with_limits(limits);
        let mut mesh = draco_core::Mesh::new();
        MeshDecoder::new().decode(&mut buffer, &mut mesh).map_err(|error| match error.kind() {
            ErrorKind::LimitExceeded => fault!(TooLarge, "its Draco data is over the limit: {error}"),
            _ => fault!(Invalid, "its Draco data is damaged: {error}"),
        })?;
        document.ledger.reserve(mesh.num_faces(), 12)?;
        Ok(Self { mesh, ids: &extension.attributes })
    }

    pub fn vertices(&self) -> usize {
        self.mesh.num_points()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// An attribute as `width` floats a vertex, or `None` if it is stored uncompressed.
    pub fn floats(&self, document: &Document, name: &str, accessor: Whole, width: usize) -> Result<Option<Vec<f32>>> {
        let Some(id) = self.ids.get(name) else { return Ok(None) };
        let attribute = self.mesh.attribute_by_unique_id(id.0 as u32);
        let attribute = attribute.ok_or_else(|| fault!(Invalid, "the Draco data has no attribute {}", id.0))?;
        document.ledger.reserve(self.vertices(), width * 4)?;
        let mut values = attribute.read_f32s(self.vertices(), width);
        let accessor = lookup(&document.root.accessors, "accessor", accessor)?;
        if accessor.normalized && attribute.data_type() != draco_core::DataType::Float32 {
            let component = Component::from_code(accessor.component_type)?;
            values.iter_mut().for_each(|value| *value = component.normalize(*value));
        }
        Ok(Some(values))
    }
}
