//! What the caller has supplied and how the histories lie, and so which object each resource is in a recording.

use std::sync::Arc;

use ash::vk;

use super::histories::Histories;
use super::recordings::Recordings;
use super::structures::ImportedStructure;
use crate::frame::compiled::Schedule;
use crate::frame::storage::{Object, Storage};
use crate::gpu::{Buffer, Error, Gpu, Image, Result};
use crate::graph::{Origin, Plan};

/// What was supplied for an import.
#[derive(Clone, Default)]
pub struct Supplied {
    pub object: Object,
    pub view: vk::ImageView,
    pub image: Option<Image>,
    #[expect(dead_code, reason = "it keeps the buffer alive")]
    pub buffer: Option<Buffer>,
}

pub struct Imports {
    /// By resource.
    pub supplied: Vec<Option<Supplied>>,
    /// Whether nothing has changed since they were last seen to be apart.
    pub are_known_apart: bool,
    pub histories: Histories,
}

impl Imports {
    pub fn new(plan: &Plan, histories: Histories) -> Self {
        Self { supplied: vec![None; plan.resources.len()], are_known_apart: false, histories }
    }

    /// A graph brings its acceleration structures along, each with the index of its resource.
    pub fn supply_structures(&mut self, gpu: &Gpu, structures: &[(usize, Arc<ImportedStructure>)]) -> Result<()> {
        for (index, imported) in structures {
            let structure = &imported.structure;
            imported.begin_recording();
            if self.supplied[*index].is_none() {
                if !structure.0.buffer.gpu().is(gpu) {
                    return Err(Error::BadImport {
                        resource: structure.0.name.clone(),
                        reason: "it belongs to another device".into(),
                    });
                }
                let object =
                    Object { buffer: structure.0.buffer.raw(), structure: structure.raw(), ..Object::default() };
                (self.supplied[*index], self.are_known_apart) =
                    (Some(Supplied { object, ..Supplied::default() }), false);
            }
        }
        Ok(())
    }

    /// The object that a resource has in the next recording. It is null for one that has none, or was not supplied.
    pub fn object(&self, plan: &Plan, storage: &Storage, index: usize, recordings: Recordings) -> Object {
        match plan.resources[index].origin {
            Origin::Imported(_) => self.supplied[index].as_ref().map(|supplied| supplied.object).unwrap_or_default(),
            Origin::Upload | Origin::Readback => {
                let buffer = storage.host_buffer(index, recordings.slot()).map(Buffer::raw).unwrap_or_default();
                Object { buffer, ..Object::default() }
            }
            origin => {
                storage.object(origin.other_half().filter(|_| self.histories.parity(index) == 1).unwrap_or(index))
            }
        }
    }

    /// What was supplied for an import that the next recording uses, if it is in the layout that is expected.
    pub fn require(&self, plan: &Plan, index: usize, expected: vk::ImageLayout) -> Result<&Supplied> {
        let resource = || plan.resources[index].name.clone();
        let supplied = self.supplied[index].as_ref().ok_or_else(|| Error::MissingImport { resource: resource() })?;
        let found = supplied.image.as_ref().and_then(|image| *image.layout());
        match found.filter(|found| ![*found, vk::ImageLayout::UNDEFINED].contains(&expected)) {
            Some(found) => {
                Err(Error::BadImport { resource: resource(), reason: format!("it is in {found:?}, not {expected:?}") })
            }
            None => Ok(supplied),
        }
    }

    /// The barriers assume that no two imports are one object, unless both are only read.
    pub fn require_apart(&mut self, Schedule { plan, altered, changing, .. }: &Schedule) -> Result<()> {
        let name = |index: usize| plan.resources[index].name.clone();
        let object = |index: usize| self.supplied[index].as_ref().map(|supplied| supplied.object);
        for &index in altered.iter().filter(|&&index| !self.are_known_apart && object(index).is_some()) {
            if let Some(&(other, _)) =
                changing.iter().find(|&&(other, _)| other != index && object(other) == object(index))
            {
                let reason = format!("the frame changes it, and it is also supplied as '{}'", name(other));
                return Err(Error::BadImport { resource: name(index), reason });
            }
        }
        self.are_known_apart = true;
        Ok(())
    }
}
