//! The plan for Graphviz.

use super::mebibytes;
use crate::graph::{Barrier, Condition, Inherited, Origin, PassKind, Plan, batches};

impl Plan {
    /// A Graphviz graph: passes as boxes, resources between them, and each barrier on the edge that
    /// needs it. Hovering over an edge in SVG output gives the barrier's two accesses. What a switch can
    /// turn off is dashed.
    pub fn to_dot(&self) -> String {
        let (bytes, apart) = (mebibytes(self.memory.bytes), mebibytes(self.memory.bytes_without_aliasing));
        let mut lines = vec![
            "digraph frame {".to_owned(),
            format!("graph [fontname=sans, labelloc=t, ranksep=0.2, label=\"{bytes} ({apart} without aliasing)\"];"),
            "node [fontname=sans, fontsize=11, shape=box, style=filled, height=0.3];".to_owned(),
            "edge [fontname=sans, fontsize=9];".to_owned(),
        ];
        let leaves = |index| self.exit_barriers.iter().any(|barrier| barrier.resource == Some(index));
        for (index, resource) in self.resources.iter().enumerate() {
            if resource.lifetime.is_none() && !leaves(index) && resource.origin != Origin::Persistent {
                continue;
            }
            let place = resource.placement.map_or(resource.origin.name().into(), |place| {
                let size = if place.size < 1 << 20 {
                    format!("{:.1} KiB", place.size as f64 / 1024.0)
                } else {
                    mebibytes(place.size)
                };
                format!("{size} at {} in heap {}", mebibytes(place.offset), place.heap)
            });
            let label = quoted(&format!("{}\n{}\n{place}", resource.name, resource.shape.summary()));
            let fill = if resource.origin == Origin::Transient { "#f2f2f2" } else { "#fff2b3" };
            lines
                .push(format!("r{index} [label={label}, style=\"rounded,filled\", fontsize=9, fillcolor=\"{fill}\"];"));
        }
        for (index, pass) in self.passes.iter().enumerate() {
            let fill = match pass.kind {
                PassKind::Raster => "#b9d9f7",
                PassKind::Compute => "#c9ecc0",
                PassKind::Transfer => "#f9d0ae",
                PassKind::Raw => "#dcc8f0",
            };
            let views =
                if pass.view_mask == 0 { String::new() } else { format!("\n{} views", pass.view_mask.count_ones()) };
            let (when, style) = match pass.condition {
                Condition::ALWAYS => Default::default(),
                condition => (format!("\nwhen {}", self.describe_condition(condition)), ", style=\"filled,dashed\""),
            };
            let label = quoted(&format!("{index}. {}{views}{when}", pass.name));
            lines.push(format!("p{index} [label={label}, fillcolor=\"{fill}\"{style}];"));
            for barrier in pass.barriers.iter().filter(|barrier| barrier.resource.is_none()) {
                lines.push(format!(
                    "p{index} -> p{index} [{}];",
                    self.edge_style(Vec::new(), barrier.condition, [barrier])
                ));
            }
            for (nth, access) in pass.accesses.iter().enumerate().filter(|(_, it)| it.condition != Condition::NEVER) {
                let covers = |barrier: &&Barrier| {
                    barrier.resource == Some(access.resource) && barrier.range.overlaps(access.range)
                };
                let ops = pass.attachments.iter().find(|attachment| attachment.access == nth);
                let ops = ops.map(|attachment| format!("{:?} / {:?}", attachment.load, attachment.store));
                let mut notes = self.particulars(access);
                let whole = &self.resources[access.resource];
                notes.extend((!whole.cuts.is_empty()).then(|| format!("bytes {:?}", whole.bytes(access.range))));
                notes.extend(access.alternative.map(|_| self.describe_condition(access.condition)));
                notes.extend(ops);
                let style = self.edge_style(notes, access.condition, pass.barriers.iter().filter(covers));
                let (pass, resource) = (format!("p{index}"), format!("r{}", access.resource));
                let (from, to) = if access.usage.writes() { (pass, resource) } else { (resource, pass) };
                lines.push(format!("{from} -> {to} [{style}];"));
            }
        }
        for (number, batch) in batches(&self.passes).enumerate().filter(|(_, batch)| batch.len() > 1) {
            let passes: String = batch.map(|pass| format!(" p{pass};")).collect();
            lines.push(format!("subgraph cluster{number} {{ label=\"batch {number}\"; style=dotted;{passes} }}"));
        }
        for barrier in &self.exit_barriers {
            let style = self.edge_style(Vec::new(), barrier.condition, [barrier]);
            let from = barrier.resource.map_or("exit".into(), |resource| format!("r{resource}"));
            lines.push(format!("{from} -> exit [{style}];"));
        }
        for inherited @ Inherited { resource, from, .. } in &self.first_frame.inherited {
            let label = quoted(&format!("{} before the rebuild\n{}", from.name, from.shape.summary()));
            let how = inherited.verb();
            lines.push(format!("old{resource} [label={label}, style=\"rounded,dotted\", fontsize=9];"));
            lines.push(format!("old{resource} -> r{resource} [label=\" {how} in the first frame\", style=dotted];"));
        }
        for (index, name) in self.preparations.iter().enumerate() {
            let label = quoted(&format!("{name} (on the host)"));
            lines.push(format!("prepare{index} [label={label}, shape=cds, fillcolor=\"#e8e8e8\"];"));
        }
        for (index, name) in self.culled.iter().enumerate() {
            lines.push(format!("culled{index} [label={}, style=dashed];", quoted(&format!("{name} (culled)"))));
        }
        for (index, warning) in self.warnings.iter().enumerate() {
            lines.push(format!("warning{index} [label={}, shape=note, fillcolor=\"#f5b7b1\"];", quoted(warning)));
        }
        lines.join("\n    ") + "\n}\n"
    }

    fn edge_style<'a>(
        &self,
        notes: Vec<String>,
        when: Condition,
        barriers: impl IntoIterator<Item = &'a Barrier>,
    ) -> String {
        let (reasons, details): (Vec<_>, Vec<_>) =
            barriers.into_iter().map(|b| (b.reason.name().to_owned(), self.describe(b))).unzip();
        let dashes = if when == Condition::ALWAYS { "" } else { ", style=dashed" };
        let color = if reasons.is_empty() { "#777777" } else { "#c0392b" };
        let label: Vec<_> = reasons.into_iter().chain(notes).map(|line| format!(" {line}")).collect();
        format!(
            "color=\"{color}\", label={}, tooltip={}{dashes}",
            quoted(&label.join("\n")),
            quoted(&details.join("\n"))
        )
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
