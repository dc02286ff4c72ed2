//! Replacing a frame with the next, which keeps all that it can.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::commands::FrameCommands;
use super::frame::{Earlier, Frame, inherit};
use crate::frame::declare::body::{Body, FrameGraph};
use crate::frame::state::{FrameState, Timing};
use crate::frame::storage::{Pool, Reused, Storage};
use crate::gpu::{Error, Result};
use crate::graph::{Declaration, Payload};

impl<W> Frame<W> {
    /// Becomes the frame of another graph, compiled with the same options. It is cheap enough to call in every frame.
    ///
    /// - If the graph is declared as the last one was, only the commands change. Nothing is compiled, made or copied.
    ///   Clear colours may differ, and so may the states of imports, as with [`set_import_states`](Self::set_import_states).
    /// - Otherwise its transients take their heaps and images from the frame's [pool](Self::empty_pool), and the rest
    ///   is [inherited](Self::inherit). A host buffer goes on if its name, size and usage do.
    ///
    /// From then on the frame takes the new graph's handles. Supply its imports again; its switches start as on.
    /// Nothing waits, and after an error the frame is as it was.
    pub fn rebuild(&mut self, graph: FrameGraph<W>) -> Result<()>
    where
        W: 'static,
    {
        let (declaration, payload) = graph.split(self.compiled.declaration.options)?;
        if self.is_declared_as(&declaration, &payload) {
            return self.replace_commands(&declaration, payload);
        }
        let mut pool = self.pool.clone();
        let compiled = declaration.compile(payload, &pool.device(&self.gpu))?;
        let earlier = Earlier { host_buffers: Some((self.plan(), &self.storage)), ..self.as_earlier() };
        let mut next = compiled.build_from(&self.gpu, pool, earlier)?;
        next.state.timing = self.timing_for(&next)?;
        next.state.recordings.oldest = self.state.recordings.oldest;
        (next.state.runner, next.has_inherited) = (self.state.runner, self.has_inherited);
        std::mem::replace(self, next).retire_into(&mut self.state);
        Ok(())
    }

    /// Takes the place of an earlier frame, which may have other options or another `W`. Histories and persistent
    /// resources start with what those of the same names hold there, and the slots and the timing go on.
    ///
    /// A resource of the same size and format is moved, with its device address, unless it needs more usage flags
    /// than before. Otherwise the first recording copies it, as [`on_resize`](FrameGraph::on_resize) says.
    /// The plan's [`first_frame`](crate::graph::Plan::first_frame) lists both. That recording must be submitted after
    /// the earlier frame's, to the same queue. Nothing waits: a later recording or wait frees what is left of the
    /// earlier frame, and the memory allocator may use the heap for that.
    ///
    /// It takes the frame out of `earlier`, and does nothing if there is none. It is an error if this frame
    /// has been recorded, has inherited before or is of another device, and `earlier` then keeps its frame.
    pub fn inherit<V: 'static>(&mut self, earlier: &mut Option<Frame<V>>) -> Result<()> {
        if self.has_inherited || self.state.recordings.next > 0 {
            return Err(Error::bad_argument("a frame can inherit only once, before its first recording"));
        }
        let Some(old) = earlier else { return Ok(()) };
        if !old.gpu.is(&self.gpu) {
            return Err(Error::bad_argument("a frame cannot inherit from one of another device"));
        }
        let timing = old.timing_for(self)?;
        let (Earlier { sources, recordings, .. }, first_frame) = (old.as_earlier(), self.plan().first_frame.clone());
        let moved = inherit(&mut self.compiled.schedule.plan, &sources);
        let mut storage = self.storage.clone();
        if !moved.is_empty() {
            let reused =
                Reused { given: storage.objects().chain(moved).collect(), host: Some((self.plan(), &self.storage)) };
            let made = Storage::new(&self.gpu, &self.compiled, &mut Pool::default(), reused, recordings);
            storage = Arc::new(made.inspect_err(|_| self.compiled.schedule.plan.first_frame = first_frame)?);
        }
        let state = FrameState::new(&self.compiled, &storage, sources, recordings);
        let own = std::mem::replace(&mut self.state, state);
        (self.state.prepared, self.state.switches) = (own.prepared, own.switches);
        self.state.imports.supplied = own.imports.supplied;
        (self.state.timing, self.state.runner) = (timing.or(own.timing), own.runner);
        (self.storage, self.has_inherited) = (storage, true);
        self.compiled.spare_schedules.clear();
        self.use_schedule();
        earlier.take().into_iter().for_each(|old| old.retire_into(&mut self.state));
        Ok(())
    }

    /// Frees the heaps, images and buffers that earlier [rebuilds](Self::rebuild) left, once the device is done with them.
    ///
    /// The pool needs no such call. It keeps a spare heap for 120 recordings, and holds at most 64 MiB more than the
    /// frame's own transients have. A heap that the frame takes from it is at most twice as large as the plan's.
    pub fn empty_pool(&mut self) {
        self.pool.empty();
    }

    /// The bytes of the spare heaps that [`empty_pool`](Self::empty_pool) would free.
    pub fn pooled_bytes(&self) -> u64 {
        self.pool.spare_bytes()
    }

    fn is_declared_as(&self, declaration: &Declaration, payload: &Payload<Body<W>>) -> bool {
        let mut passes = self.plan().passes.iter().zip(&self.compiled.passes);
        !self.compiled.has_replaced_shader
            && self.compiled.declaration.has_structure_of(declaration)
            && passes.all(|(pass, built)| built.has(&payload.bodies[pass.declared].programs))
    }

    fn replace_commands(&mut self, declaration: &Declaration, payload: Payload<Body<W>>) -> Result<()>
    where
        W: 'static,
    {
        if self.compiled.restate(&self.gpu, |index, old| declaration.import(index).unwrap_or(old))? {
            self.use_schedule();
        }
        let schedules = self.compiled.spare_schedules.iter_mut().chain([&mut self.compiled.schedule]);
        schedules.for_each(|schedule| schedule.plan.set_clear_colors(&payload.clear_colors));
        let (state, graph) = (&mut self.state, payload.graph);
        let (commands, prepared, _) = FrameCommands::new(self.compiled.plan(), payload);
        let old = std::mem::replace(&mut self.commands, Arc::new(commands));
        if state.recordings.of_this_graph() > 0 {
            state.retire(old);
        }
        (self.graph, state.prepared, state.recordings.first_of_graph) = (graph, prepared, state.recordings.next);
        (state.has_switched, state.can_take_back) = (true, false);
        state.switches.fill(true);
        state.imports.supplied.fill(None);
        state.written_uploads.iter().for_each(|upload| upload.is_written.store(false, Relaxed));
        Ok(())
    }

    fn as_earlier(&self) -> Earlier<'static> {
        let sources = self.state.sources(self.plan(), &self.storage);
        Earlier { sources, host_buffers: None, recordings: self.state.recordings.next }
    }

    fn timing_for<V>(&self, next: &Frame<V>) -> Result<Option<Timing>> {
        self.state.timing.as_ref().map(|timing| timing.carried_over(self.plan(), next.plan())).transpose()
    }

    /// Hands `next` what this frame's unfinished recordings need.
    fn retire_into(mut self, next: &mut FrameState)
    where
        W: 'static,
    {
        if !self.state.recordings.is_first() {
            let parts = (std::mem::take(&mut self.state.held), self.state.start.take(), self.commands);
            self.state.retire(parts);
        }
        next.retired = self.state.retired;
    }
}
