//! Declaring blits.

use ash::vk;

use super::body::{Body, FrameGraph};
use crate::frame::transfer::{SOURCE, TARGET, misfit, whole_blit};
use crate::graph::{Handle, ImageHandle, PassBuilder, Use};

impl<W> FrameGraph<W> {
    /// Fills a handle's further mips from its first, in each of its layers. It adds one pass for each mip, which
    /// [blits](PassBuilder::blit) the mip before it. With `LINEAR` that averages, in linear light for an sRGB format.
    pub fn generate_mips(&mut self, image: ImageHandle, filter: vk::Filter) {
        let found = self.find(image.into()).and_then(|(resource, range)| {
            let (info, end) = (resource.shape.image()?, range.first_mip.saturating_add(range.mips));
            let exist = range.mips > 0 && end <= info.mips.min(info.max_mips());
            exist.then(|| (resource.name.clone(), range.first_mip + 1..end))
        });
        let Some((name, mips)) = found else {
            // Compiling says what is wrong with the handle.
            self.transfer("generate mips").access(image, Use::BlitTarget);
            return;
        };
        for mip in mips {
            self.transfer(format!("{name} mip {mip}")).blit(image.mip(mip - 1), image.mip(mip), filter);
        }
    }
}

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
