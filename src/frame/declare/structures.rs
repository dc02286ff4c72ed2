//! Acceleration structures in a graph: importing, building and reading them.

use std::sync::{Arc, Mutex, PoisonError};

use ash::vk::{self, AccessFlags2 as A, BufferUsageFlags as Usage, PipelineStageFlags2 as S};

use super::body::{Body, FrameGraph};
use crate::frame::pass::Pass;
use crate::frame::state::ImportedStructure;
use crate::gpu::AccelerationStructure;
use crate::graph::{BufferHandle, GraphError, Handle, Import, PassBuilder, Shape, State, StructureHandle, Use};

const READ: A = A::ACCELERATION_STRUCTURE_READ_KHR;
const WRITE: A = A::ACCELERATION_STRUCTURE_WRITE_KHR;

fn in_build(access: A) -> Use {
    Use::Other(State::memory(S::ACCELERATION_STRUCTURE_BUILD_KHR, access))
}

impl<W> FrameGraph<W> {
    /// Adds an acceleration structure, which needs no supplying later. Between frames it is ready for any shader to read,
    /// and it keeps its contents while its builds are switched off. Importing it again gives the same handle.
    ///
    /// The graph cannot see which bottom-level structures a top-level one holds. So a pass that builds or reads a
    /// top-level one also reads all the bottom-level ones that have been imported so far. Those that the graph does not
    /// build need no import.
    pub fn import_structure(&mut self, structure: &AccelerationStructure) -> StructureHandle {
        let is_it = |body: &Body<W>| body.structure.as_ref().is_some_and(|it| it.structure.raw() == structure.raw());
        if let Some(&(index, _)) = self.structures.iter().find(|(_, body)| is_it(body)) {
            return StructureHandle(self.handle(index));
        }
        let readable = Import::kept_in(State::memory(S::ALL_COMMANDS, READ));
        let buffer = self.import_buffer(&structure.0.name, structure.0.buffer.size(), readable);
        self.keep_when_off(buffer);
        let structure = Some(Arc::new(ImportedStructure::new(structure.clone())));
        self.structures.push((buffer.index(), Body { structure, ..Body::default() }));
        StructureHandle(buffer.0)
    }
}

impl<W> PassBuilder<'_, Body<W>> {
    /// Binds a top-level acceleration structure, for ray queries or a ray-tracing pipeline.
    pub fn structure(self, top: StructureHandle) -> Self {
        self.structures([top])
    }

    /// Binds an array of top-level acceleration structures.
    pub fn structures(mut self, tops: impl IntoIterator<Item = StructureHandle>) -> Self {
        let tops: Vec<_> = tops.into_iter().collect();
        tops.iter().for_each(|&top| self.require_top(top, "a binding"));
        self.read_bottoms(Use::Structure).array(tops.iter().map(|top| top.0), Use::Structure)
    }

    /// Builds an acceleration structure, with scratch memory that the graph shares among its transients.
    ///
    /// `inputs` are buffers or ranges. Each geometry in turn takes one for its vertices, boxes or instances, and then one
    /// for its indices if it has any. The builds of one pass may overlap, so a top-level one needs a pass of its own.
    pub fn build(self, structure: StructureHandle, inputs: &[BufferHandle]) -> Self {
        self.add_build(structure, inputs, false, |_| None)
    }

    /// Like [`build`](Self::build), for a top-level structure whose number of instances changes from frame to frame.
    pub fn build_instances(
        mut self,
        top: StructureHandle,
        instances: BufferHandle,
        count: impl Fn(&W) -> u32 + Send + Sync + 'static,
    ) -> Self {
        self.require_top(top, "`build_instances`");
        self.add_build(top, &[instances], false, move |world| Some(count(world)))
    }

    /// Moves what was last [built](Self::build) to where `inputs` now has it. That is quicker than a build, but traces get
    /// slower as things move far. The structure needs the flag `ALLOW_UPDATE`.
    pub fn refit(self, structure: StructureHandle, inputs: &[BufferHandle]) -> Self {
        self.add_build(structure, inputs, true, |_| None)
    }

    /// `count` gives the primitives of the first geometry, if they are not all that it has room for.
    fn add_build(
        mut self,
        handle: StructureHandle,
        inputs: &[BufferHandle],
        is_refit: bool,
        count: impl Fn(&W) -> Option<u32> + Send + Sync + 'static,
    ) -> Self {
        let Some(imported) = self.behind(handle) else { return self.access(handle.0, in_build(WRITE)) };
        let structure = imported.structure.clone();
        if let Some(flaw) = self.flaw_in_build(&structure, inputs, is_refit) {
            self.refuse_structure(&structure, flaw);
        }
        let mut distinct = Vec::new();
        for &input in inputs {
            if !distinct.contains(&input) {
                distinct.push(input);
                // Stated, so that an import is held to it too.
                self.graph_mut().buffer_usage(input, Usage::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR);
                self = self.access(input, in_build(A::SHADER_READ)).by_address();
            }
        }
        let sizes = structure.0.sizes;
        let size = if is_refit { sizes.update_scratch_size } else { sizes.build_scratch_size };
        let scratch = self.graph_mut().buffer(format!("{} scratch", structure.0.name), size.max(4));
        self.graph_mut().buffer_usage(scratch, Usage::STORAGE_BUFFER);
        let pass = self.access(scratch, in_build(READ | WRITE)).scratch().by_address();
        let pass = if structure.0.is_top() { pass.read_bottoms(in_build(READ)) } else { pass };
        let pass = pass.access(handle.0, in_build(if is_refit { READ | WRITE } else { WRITE }));
        let room = Mutex::new((Vec::with_capacity(inputs.len()), Vec::with_capacity(inputs.len())));
        let build = StructureBuild { imported, inputs: inputs.to_vec(), scratch, is_refit, room };
        pass.record_built_in(move |pass, world| build.record(pass, count(world)))
    }

    fn flaw_in_build(
        &self,
        structure: &AccelerationStructure,
        inputs: &[BufferHandle],
        is_refit: bool,
    ) -> Option<String> {
        let needs = || structure.0.geometries.iter().flat_map(|geometry| geometry.inputs());
        if self.is_raster() {
            return Some("a build, which a raster pass cannot make".into());
        } else if is_refit && !structure.0.info.flags.contains(vk::BuildAccelerationStructureFlagsKHR::ALLOW_UPDATE) {
            return Some("`refit`, which needs the flag ALLOW_UPDATE".into());
        } else if needs().count() != inputs.len() {
            return Some(format!("{} input buffer(s), where its geometries take {}", inputs.len(), needs().count()));
        }
        let alternatives = |(&input, needs): (&BufferHandle, _)| {
            self.graph().distinct_alternatives(input.0).into_iter().map(move |one| (one, needs))
        };
        inputs.iter().zip(needs()).flat_map(alternatives).find_map(|(input, (what, least, alignment))| {
            let (resource, _) = self.graph().find(input)?;
            let Shape::Buffer(size, _) = resource.shape else { return None };
            let (name, bytes) = (&resource.name, input.select_bytes(size));
            (bytes.end.saturating_sub(bytes.start) < least || !bytes.start.is_multiple_of(alignment)).then(|| {
                format!(
                    "the bytes {bytes:?} of '{name}' as its {what}, which take {least} from a multiple of {alignment}"
                )
            })
        })
    }

    /// Declares a read of every bottom-level structure of the graph.
    fn read_bottoms(self, usage: Use) -> Self {
        let is_bottom = |body: &Body<W>| body.structure.as_ref().is_some_and(|it| !it.structure.0.is_top());
        let bottoms = self.graph().structures.iter().filter(|(_, body)| is_bottom(body));
        let bottoms: Vec<Handle> = bottoms.map(|&(index, _)| self.graph().handle(index)).collect();
        bottoms.into_iter().fold(self, |pass, bottom| pass.access(bottom, usage).unbound())
    }

    /// `None` for a handle of another graph, which declaring the access reports.
    fn behind(&self, handle: StructureHandle) -> Option<Arc<ImportedStructure>> {
        self.graph().structure(handle.0)?.structure.clone()
    }

    fn require_top(&mut self, handle: StructureHandle, what: &str) {
        if let Some(bottom) = self.behind(handle).filter(|it| !it.structure.0.is_top()) {
            self.refuse_structure(&bottom.structure, format!("{what}, which is for a top-level structure"));
        }
    }

    fn refuse_structure(&mut self, structure: &AccelerationStructure, value: String) {
        self.fail(|pass| GraphError::BadValue { pass, resource: structure.0.name.clone(), value });
    }
}

struct StructureBuild {
    imported: Arc<ImportedStructure>,
    inputs: Vec<BufferHandle>,
    scratch: BufferHandle,
    is_refit: bool,
    /// For each geometry's two structs, so that recording allocates nothing.
    room: Mutex<(Vec<vk::AccelerationStructureGeometryKHR<'static>>, Vec<vk::AccelerationStructureBuildRangeInfoKHR>)>,
}

impl StructureBuild {
    fn record(&self, pass: &mut Pass<'_>, count: Option<u32>) {
        let (structure, mut inputs) = (&*self.imported.structure.0, self.inputs.iter());
        let (name, most) = (&structure.name, structure.geometries[0].primitives);
        let first = match if self.is_refit { self.imported.built() } else { count.or(Some(most)) } {
            None => return pass.misuse(format!("refits '{name}', which has never been built")),
            Some(count) if count > most => {
                return pass.misuse(format!("builds '{name}' of {count} instances, and it has room for {most}"));
            }
            Some(count) => count,
        };
        let (geometries, ranges) = &mut *self.room.lock().unwrap_or_else(PoisonError::into_inner);
        geometries.clear();
        ranges.clear();
        for geometry in &structure.geometries {
            geometries.push(geometry.info(|| inputs.next().map_or(0, |&input| pass.address(input))));
            let primitive_count = if ranges.is_empty() { first } else { geometry.primitives };
            ranges.push(vk::AccelerationStructureBuildRangeInfoKHR { primitive_count, ..Default::default() });
        }
        let scratch = vk::DeviceOrHostAddressKHR { device_address: pass.address(self.scratch) };
        let mut info = structure.info.geometries(geometries).scratch_data(scratch);
        if self.is_refit {
            info = info.mode(vk::BuildAccelerationStructureModeKHR::UPDATE).src_acceleration_structure(structure.raw);
        }
        if pass.has_failed() {
            return;
        }
        // SAFETY: the pass has declared the structure and every buffer, whose sizes were checked and whose contents were
        // vouched for. ash's own wrapper of this command would allocate.
        unsafe {
            (structure.commands().0.fp().cmd_build_acceleration_structures_khr)(pass.cmd(), 1, &info, &ranges.as_ptr())
        };
        self.imported.note_build(first);
    }
}
