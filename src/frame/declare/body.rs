//! The pipelines and commands that a pass carries from its declaration to its recording.

use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;
use bytemuck::NoUninit;

use crate::frame::compiled::Programs;
use crate::frame::pass::Pass;
use crate::frame::prepare::Preparation;
use crate::frame::state::ImportedStructure;
use crate::gpu::{Program, RasterPipeline, RayPipeline, SetLayout, Shader, TextureTable};
use crate::graph::{Graph, GraphError, Handle, Holds, Outline, PassBuilder};

/// A graph whose passes have commands. They are given a `&W`, the caller's state, in each frame.
/// For state that borrows, `W` is a [`Lent`](crate::frame::Lent).
pub type FrameGraph<W = ()> = Graph<Body<W>>;

pub(in crate::frame) type Commands<W> = Box<dyn Fn(&mut Pass<'_>, &W) + Send + Sync>;
pub(in crate::frame) type Region<W> = Box<dyn Fn(&W) -> vk::Rect2D + Send + Sync>;

/// A pass's pipelines and commands.
pub struct Body<W> {
    pub(in crate::frame) programs: Programs,
    pub(in crate::frame) commands: Vec<Commands<W>>,
    /// Whether any of the commands were written outside this crate.
    pub(in crate::frame) runs_callers_code: bool,
    pub(in crate::frame) region: Option<Region<W>>,
    /// All that a step before the passes has.
    pub(in crate::frame) preparation: Option<Box<Preparation<W>>>,
    /// All that an acceleration structure has.
    pub(in crate::frame) structure: Option<Arc<ImportedStructure>>,
}

impl<W> Default for Body<W> {
    fn default() -> Self {
        let (programs, commands, runs_callers_code, region, preparation, structure) = Default::default();
        Self { programs, commands, runs_callers_code, region, preparation, structure }
    }
}

impl<W> PassBuilder<'_, Body<W>> {
    /// Adds commands, which run after any that were added before.
    ///
    /// They find the barriers done, rendering begun, the viewport set, and the first pipeline bound
    /// with the pass's descriptor sets. What they capture lives until the device has finished with it.
    pub fn record(mut self, commands: impl Fn(&mut Pass<'_>, &W) + Send + Sync + 'static) -> Self {
        self.body().runs_callers_code = true;
        self.record_ours(commands)
    }

    /// For this crate's own passes, which bind pipelines only through [`Pass::bind_pipeline`].
    pub(crate) fn record_ours(mut self, commands: impl Fn(&mut Pass<'_>, &W) + Send + Sync + 'static) -> Self {
        self.note_own_commands();
        self.record_built_in(commands)
    }

    /// Like [`record`](Self::record), for commands that change what they capture from frame to frame.
    pub fn record_mut(self, commands: impl FnMut(&mut Pass<'_>, &W) + Send + 'static) -> Self {
        // Only the frame's one recording ever takes the lock. It is there so that the commands need not be `Sync`.
        let commands = Mutex::new(commands);
        self.record(move |pass, world| commands.lock().unwrap_or_else(PoisonError::into_inner)(pass, world))
    }

    /// For the commands that come with a transfer's declaration.
    pub(super) fn record_built_in(mut self, commands: impl Fn(&mut Pass<'_>, &W) + Send + Sync + 'static) -> Self {
        self.body().commands.push(Box::new(commands));
        self
    }

    /// Adds the commands of a transfer from `source`. `make` gets a resource that the handle can stand for, and is
    /// called again only for those that differ from it in more than their names.
    pub(super) fn record_from<C: Fn(&mut Pass<'_>, &W) + Send + Sync + 'static>(
        mut self,
        source: Handle,
        mut make: impl FnMut(&mut Self, Handle) -> C,
    ) -> Self {
        let alternatives = self.graph().distinct_alternatives(source);
        for &one in &alternatives {
            let commands = make(&mut self, one);
            self = match self.graph().find(one).filter(|_| alternatives.len() > 1) {
                None => self.record_built_in(commands),
                Some((resource, _)) => {
                    let outline = Outline::of(one, resource.shape);
                    self.record_built_in(move |pass, world| {
                        let chosen = pass.resolve(source);
                        if Outline::of(chosen, pass.plan.resources[chosen.index].shape) == outline {
                            commands(pass, world);
                        }
                    })
                }
            };
        }
        self
    }

    /// Makes a raster pass's render area a rectangle of its attachments, which can change in each frame.
    ///
    /// Load ops, store ops and resolves stop at its edge, and the viewport starts as the rectangle.
    /// What the attachments hold outside it survives, and a tile GPU does not touch it at all.
    pub fn region(mut self, region: impl Fn(&W) -> vk::Rect2D + Send + Sync + 'static) -> Self {
        self.note_region();
        self.body().region = Some(Box::new(region));
        self
    }

    /// Adds a pipeline for this pass's attachments and bindings. [`Pass::bind_pipeline`] counts
    /// them from 0.
    pub fn pipeline(mut self, pipeline: RasterPipeline) -> Self {
        self.await_commands("a pipeline");
        self.programs().all.push(Program::Raster(Box::new(pipeline)));
        self
    }

    /// Adds a compute pipeline for this pass's bindings. [`Pass::bind_pipeline`] counts them from 0.
    pub fn shader(mut self, shader: Shader) -> Self {
        self.await_commands("a shader");
        self.programs().all.push(Program::Compute(shader));
        self
    }

    /// Adds a ray-tracing pipeline to a compute pass, for [`Pass::trace_rays`]. [`Pass::bind_pipeline`] counts it
    /// with the pass's other pipelines.
    pub fn ray_pipeline(mut self, pipeline: RayPipeline) -> Self {
        self.await_commands("a pipeline");
        self.programs().all.push(Program::Rays(pipeline));
        self
    }

    /// Binds a table of textures, as an array. Images of the graph get into it with [`indexed`](Self::indexed).
    ///
    /// Passes that have nothing else in its set share one copy of it for each frame in flight.
    pub fn table(mut self, table: &TextureTable) -> Self {
        self.programs().tables.push(table.clone());
        self.bind_other([Holds::Table { name: table.name().into(), length: table.length(), has_samplers: true }])
    }

    /// Gives all the pass's pipelines a descriptor set layout of the caller's own, as set `number`.
    ///
    /// The bindings that go by position take the lowest number that is left. Bind the set with [`Pass::bind_set`],
    /// and declare the graph's resources in it with [`unbound`](Self::unbound).
    pub fn set_layout(mut self, number: u32, layout: &SetLayout) -> Self {
        if self.programs().own_sets.iter().any(|(taken, _)| *taken == number) {
            self.fail(|pass| GraphError::BadPass { pass, reason: format!("has two layouts for set {number}") });
        }
        self.programs().own_sets.push((number, layout.clone()));
        self
    }

    /// Runs a fragment shader on every pixel, with the push constants that `constants` gives each frame.
    pub fn fullscreen<C: NoUninit>(
        mut self,
        fragment: Shader,
        constants: impl Fn(&W) -> C + Send + Sync + 'static,
    ) -> Self {
        let index = self.programs().all.len();
        if index == 0 && self.body().commands.is_empty() {
            self.programs().pushed = Some(size_of::<C>() as u32);
        }
        self.pipeline(RasterPipeline::fullscreen(fragment)).record_ours(move |pass, world| {
            pass.bind_pipeline(index);
            pass.push(&constants(world));
            pass.draw_fullscreen();
        })
    }

    fn programs(&mut self) -> &mut Programs {
        self.graph_mut().read_shaders = Some(|body| body.programs.read_shaders());
        &mut self.body().programs
    }
}
