//! Declaring blits.

use ash::vk;

use super::body::Body;
use crate::frame::transfer::{SOURCE, TARGET, misfit, whole_blit};
use crate::graph::{Handle, ImageHandle, PassBuilder, Use};

impl<W> PassBuilder<'_, Body<W>> {
    /// Stretches all of one mip over all of another.
    pub fn blit(self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        let resources = [source.0, target.0].map(Handle::resource_ref);
        let pass = self.declare_blit(source, target, filter);
        pass.record_from(source.into(), |pass, one| {
            let side = |image| pass.side(image).map(|(info, layers)| (layers, info.mip_volume(0))).unwrap_or_default();
            let region = [whole_blit([ImageHandle(one), target].map(side))];
            move |pass, _| {
                let [source, target] = resources.map(|resource| pass.object_of(resource).image);
                // SAFETY: compiling checked both handles, and the graph put the images in these layouts.
                unsafe { pass.device().cmd_blit_image(pass.cmd(), source, SOURCE, target, TARGET, &region, filter) };
            }
        })
    }

    /// Declares the two sides of blits that the pass's commands make with [`Pass::blit`](crate::frame::Pass::blit).
    pub fn blits(mut self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        self.await_commands("a blit's declaration");
        self.declare_blit(source, target, filter)
    }

    fn declare_blit(mut self, source: ImageHandle, target: ImageHandle, filter: vk::Filter) -> Self {
        for one in self.graph().distinct_alternatives(source.into()) {
            let sides = self.side(ImageHandle(one)).zip(self.side(target));
            if let Some(reason) = sides.and_then(|(from, to)| misfit(from, to, filter)) {
                self.refuse(target.into(), reason);
            }
        }
        self.access(source, Use::BlitSource(filter)).access(target, Use::BlitTarget)
    }
}
