//! Tracing rays with a ray-tracing pipeline.

use super::Pass;

impl Pass<'_> {
    /// Runs the ray generation shader of the bound [ray-tracing pipeline](crate::graph::PassBuilder::ray_pipeline) once for
    /// each cell of a grid of this size.
    pub fn trace_rays(&mut self, size @ [width, height, depth]: [u32; 3]) {
        let table = self.bound.and_then(|bound| Some((bound, bound.lease.binding_table.as_ref()?)));
        let Some(((bound, table), (commands, limits))) = table.zip(self.gpu.ray_commands()) else {
            return self.misuse("traces rays, and has no ray-tracing pipeline bound".into());
        };
        let (core, in_all) = (&self.gpu.properties().limits, limits.max_ray_dispatch_invocation_count);
        let most = [0, 1, 2]
            .map(|axis| core.max_compute_work_group_count[axis].saturating_mul(core.max_compute_work_group_size[axis]));
        if size.iter().zip(most).any(|(&count, most)| count > most)
            || size.map(u128::from).iter().product::<u128>() > in_all.into()
        {
            return self.misuse(format!("traces {size:?} rays, and the device allows {most:?}, and {in_all} in all"));
        }
        self.check_pushed(bound);
        let [generation, miss, hit, callable] = &table.regions;
        // SAFETY: the pipeline is bound, its shaders were vouched for, and the recording keeps its table.
        unsafe { commands.cmd_trace_rays(self.cmd(), generation, miss, hit, callable, width, height, depth) };
    }
}
