//! What the technique's passes share: its shape, and each frame's numbers.

use ash::vk;
use glam::UVec2;

use super::fine_levels_for;
use super::geometry::{ChainShape, Geometry, Kernel};
use super::weights::{Ladder, Weights};
use super::widths::FINE_LEVELS;
use crate::bloom::composite::tinted_intensity;
use crate::bloom::context::{Context, FULL_FLOAT};
use crate::bloom::view::Framing;
use crate::bloom::{Border, Tuning};
use crate::frame::Prepared;
use crate::graph::{ImageHandle, Switch};

/// One frame's numbers, prepared before its passes.
pub struct ChainNumbers {
    pub view: Framing,
    pub geometry: Geometry,
    pub weights: Weights,
    /// How many of the fine levels run.
    pub fine_levels: usize,
}

pub struct Chain<'a, 'g, W> {
    pub context: &'a mut Context<'g, W>,
    pub shape: ChainShape,
    pub numbers: Prepared<ChainNumbers>,
    /// One for each fine level that is built, the widest first.
    pub fine_switches: Vec<Switch>,
    /// Of the larger levels. Never B10G11R11: its channels round differently, which tints the halo.
    pub format: vk::Format,
}

impl<'a, 'g, W: 'static> Chain<'a, 'g, W> {
    pub fn new(context: &'a mut Context<'g, W>) -> Self {
        let (settings, inputs, view) = (context.built(), context.inputs, context.view);
        let height = inputs.height_of(context.size());
        let shape = ChainShape::new(&settings, height, context.tuning);
        // The full-size level can be a few pixels larger than the view, which may be as large as the device allows.
        let limits = &context.gpu.properties().limits;
        let allowed = UVec2::new(limits.max_framebuffer_width, limits.max_framebuffer_height);
        let allowed = allowed.min(UVec2::splat(limits.max_image_dimension2_d));
        let fits = shape
            .room(context.size(), false, |geometry| geometry.fine[FINE_LEVELS - 1].grid.count)
            .cmple(allowed)
            .all();
        let most = if fits && inputs.may_be_sharp() { FINE_LEVELS } else { FINE_LEVELS - 1 };
        let built = fine_levels_for(&settings, inputs.narrowest_radius, height).min(most);
        let fine_switches: Vec<_> = (1..=built).map(|nth| context.graph.switch(format!("bloom fine {nth}"))).collect();

        let switches = fine_switches.clone();
        let numbers = context.graph.prepare("bloom levels", move |prepare, _| {
            let view = *prepare.prepared(view).expect("the view is prepared first, by the same graph");
            let settings = &view.settings;
            let gain = tinted_intensity(settings, settings.composite, inputs.halo_only);
            let ladder =
                Ladder { height: inputs.height_of(view.size), levels: shape.levels + shape.tiles, fine_levels: built };
            let weights = Weights::new(settings, ladder, shape.levels - 1, gain);
            // A fine level adds the sum of the wider ones, so they run with it.
            let fine_levels = weights.fine.iter().rposition(|weight| weight.has_light).map_or(0, |last| last + 1);
            switches.iter().enumerate().for_each(|(fine, &switch)| prepare.set(switch, fine < fine_levels));
            let geometry = Geometry::new(shape, view.size, settings.stretch.unwrap_or(1.0), fine_levels > 0);
            ChainNumbers { view, geometry, weights, fine_levels }
        });
        // With a stretch, four levels are as large as the first, and full floats would double their memory.
        let prefers_full = context.tuning == Tuning::Software && settings.stretch.is_none();
        let format = if prefers_full { FULL_FLOAT } else { context.format_for_source() };
        Self { context, shape, numbers, fine_switches, format }
    }

    /// An image that holds a part of any frame's geometry.
    pub fn image(&mut self, name: String, format: vk::Format, size_in: impl Fn(&Geometry) -> UVec2) -> ImageHandle {
        let size = self.shape.room(self.context.size(), self.context.live.viewport.is_some(), size_in);
        self.context.image(name, format, size)
    }

    /// Makes all the passes that `declare` adds run only while a switch is on.
    pub fn when<T>(&mut self, switch: Switch, declare: impl FnOnce(&mut Chain<'_, '_, W>) -> T) -> T {
        let Self { shape, numbers, format, .. } = *self;
        let Context { gpu, view, inputs, tuning, .. } = *self.context;
        let (live, fine_switches) = (self.context.live.clone(), self.fine_switches.clone());
        self.context.graph.when(switch, |graph| {
            let context = &mut Context { graph, gpu, live, view, inputs, tuning };
            declare(&mut Chain { context, shape, numbers, fine_switches, format })
        })
    }

    /// The kernel for a blur of at most nine texels, from a grid that has them all.
    pub fn nine_texels(&self) -> Kernel {
        if self.context.tuning == Tuning::Software { Kernel::QuadsShare } else { Kernel::FiveTaps }
    }

    /// A stretch can widen any blur but the first level's beyond nine texels.
    pub fn nine_texels_unless_stretched(&self) -> Kernel {
        if self.context.built().stretch.is_some() { Kernel::AnyWidth } else { self.nine_texels() }
    }

    /// Along x and y.
    pub fn borders(&self) -> [Border; 2] {
        self.context.built().borders()
    }
}
