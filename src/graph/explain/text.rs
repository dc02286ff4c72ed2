//! The plan for reading in a terminal.

use super::mebibytes;
use crate::graph::{
    Access, Barrier, BindingDetail, Condition, FirstFrame, Holds, Inherited, Plan, PlannedPass, batches,
};

impl Plan {
    /// Every pass, barrier, load and store op, what was culled, and the memory map.
    pub fn to_text(&self) -> String {
        let (passes, barriers) = (self.passes.len(), self.barriers().count());
        let mut lines =
            vec![format!("{}x{}: {passes} passes, {barriers} barriers", self.extent.width, self.extent.height)];
        for (number, submission) in self.submissions().iter().enumerate() {
            let renderings: usize = submission.batches.iter().map(|batch| batch.renderings.len()).sum();
            lines.push(format!("submission {number}: {} batches, {renderings} renderings", submission.batches.len()));
        }
        lines.extend(self.warnings.iter().map(|warning| format!("warning: {warning}")));
        if !self.switches.is_empty() {
            lines.push(format!("switches: {}", self.switches.join(", ")));
        }
        if !self.preparations.is_empty() {
            lines.push(format!("prepared on the host: {}", self.preparations.join(", ")));
        }
        if self.first_frame != FirstFrame::default() {
            lines.push("\nfirst frame only".into());
            self.barrier_lines(&self.first_frame.before, &mut lines);
            lines.extend(
                self.first_frame.clears.iter().map(|&index| format!("    clear '{}'", self.resources[index].name)),
            );
            self.barrier_lines(&self.first_frame.between, &mut lines);
            for inherited @ Inherited { resource, from, barriers, .. } in &self.first_frame.inherited {
                let (verb, name) = (inherited.verb(), &self.resources[*resource].name);
                lines.push(format!(
                    "    {verb} '{name}' from the frame before the rebuild, where it is {}",
                    from.shape.summary()
                ));
                lines
                    .extend(barriers.iter().map(|barrier| format!("        barrier on that one: {}", scopes(barrier))));
            }
            self.barrier_lines(&self.first_frame.after, &mut lines);
        }
        for (number, batch) in batches(&self.passes).enumerate() {
            let passes = &self.passes[batch.clone()];
            if passes.len() > 1 {
                lines.push(format!(
                    "\nbatch {number}: one call, after which passes {}-{} may overlap",
                    batch.start,
                    batch.end - 1
                ));
                passes.iter().for_each(|pass| self.barrier_lines(&pass.barriers, &mut lines));
            }
            for (index, pass) in batch.zip(passes) {
                let region = if pass.has_region { ", in a region that each frame chooses" } else { "" };
                let views = if pass.view_mask == 0 {
                    String::new()
                } else {
                    format!(", {} views", pass.view_mask.count_ones())
                };
                let when = self.suffix(pass.condition);
                lines.push(format!("\n{index}. {} ({}){region}{views}{when}", pass.name, pass.kind.name()));
                self.barrier_lines(if passes.len() > 1 { &[] } else { &pass.barriers }, &mut lines);
                self.access_lines(pass, &mut lines);
                lines.extend(pass.bindings_in_order().map(|detail| self.binding_line(pass, detail)));
            }
        }
        if !self.exit_barriers.is_empty() {
            lines.push("\nexit".into());
            self.barrier_lines(&self.exit_barriers, &mut lines);
        }
        lines.push(format!(
            "\nculled: {}",
            if self.culled.is_empty() { "nothing".into() } else { self.culled.join(", ") }
        ));
        self.memory_lines(&mut lines);
        lines.join("\n") + "\n"
    }

    fn barrier_lines(&self, barriers: &[Barrier], lines: &mut Vec<String>) {
        for barrier in barriers {
            lines.push(format!("    barrier {}", self.describe(barrier)));
            let global = if barrier.flushes_alias {
                ", after a global barrier for the writes, in a call of its own"
            } else {
                ""
            };
            lines.push(format!("        {}{global}", scopes(barrier)));
        }
    }

    fn access_lines(&self, pass: &PlannedPass, lines: &mut Vec<String>) {
        for (index, access) in pass.accesses.iter().enumerate() {
            let attachment = pass.attachments.iter().find(|attachment| attachment.access == index);
            let ops =
                attachment.map(|attachment| format!(", load {:?}, store {:?}", attachment.load, attachment.store));
            let part = self.part(access.resource, access.range);
            let particulars: String = self.particulars(access).iter().map(|words| format!(", {words}")).collect();
            let when = if access.alternative.is_some() { self.suffix(access.condition) } else { String::new() };
            lines.push(format!("    {} {part}{particulars}{}{when}", access.usage.name(), ops.unwrap_or_default()));
        }
    }

    fn binding_line(&self, pass: &PlannedPass, BindingDetail { binding, name, holds }: &BindingDetail) -> String {
        let is_there = |access: &&Access| access.binding.is_some_and(|it| it.place() == binding.place());
        let mut contents: Vec<_> = (pass.accesses.iter().filter(is_there))
            .map(|access| format!("'{}'", self.resources[access.resource].name))
            .collect();
        contents.dedup();
        match holds {
            Holds::Resources => {}
            Holds::Sampler(sampler) => contents.push(format!("a sampler, {:?} {:?}", sampler.filter, sampler.address)),
            Holds::Table { name, length, .. } => contents.insert(0, format!("the table '{name}' of {length}")),
            Holds::Placeholder { .. } => contents = vec!["left empty, so a placeholder".into()],
        }
        let name = name.as_ref().map_or(String::new(), |name| format!(" (`{name}`)"));
        format!("    set {} binding {}{name}: {}", binding.set, binding.number, contents.join(", "))
    }

    fn memory_lines(&self, lines: &mut Vec<String>) {
        let [bytes, apart, host] =
            [self.memory.bytes, self.memory.bytes_without_aliasing, self.memory.host_bytes].map(mebibytes);
        lines.push(format!("\nmemory: {bytes} on the device ({apart} without aliasing), {host} on the host"));
        let width = self.resources.iter().map(|resource| resource.name.chars().count()).max().unwrap_or(0);
        for resource in &self.resources {
            let passes = resource
                .lifetime
                .as_ref()
                .map_or(if resource.ping_pong.is_some() { "takes turns" } else { "unused" }.into(), |life| {
                    format!("passes {}-{}", life.start(), life.end())
                });
            let turns = resource.ping_pong.map(|turns| turns.pair.map(|index| &self.resources[index].name));
            let unplaced =
                turns.map_or(resource.origin.name().into(), |[first, second]| format!("in '{first}' or '{second}'"));
            let place = resource.placement.map_or(unplaced, |place| {
                let kind = match self.memory.heaps.get(place.heap) {
                    Some(heap) if heap.is_lazy => "lazy ",
                    Some(heap) if heap.is_dedicated => "dedicated ",
                    _ => "",
                };
                format!("{kind}heap {} bytes {}..{}", place.heap, place.offset, place.offset + place.size)
            });
            let mut line =
                format!("    {:width$}  {passes:13}  {place:34}  {}", resource.name, resource.shape.summary());
            if resource.pauses != Condition::NEVER {
                line += &format!(", pauses{}", self.suffix(resource.pauses));
            }
            lines.push(line);
        }
    }
}

fn scopes(Barrier { before, after, .. }: &Barrier) -> String {
    let layouts = (before.layout != after.layout).then(|| format!(", {:?} -> {:?}", before.layout, after.layout));
    format!("{} -> {}{}", before.scope(), after.scope(), layouts.unwrap_or_default())
}
