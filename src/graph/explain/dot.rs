//! The plan for Graphviz.

use super::mebibytes;
use crate::graph::{Barrier, Origin, PassKind, Plan};

impl Plan {
    /// A Graphviz graph: passes as boxes, resources between them, and each barrier on the edge that
    /// needs it. Hovering over an edge in SVG output gives the barrier's two accesses.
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
            if resource.lifetime.is_none() && !leaves(index) {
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
            };
            lines.push(format!(
                "p{index} [label={}, fillcolor=\"{fill}\"];",
                quoted(&format!("{index}. {}", pass.name))
            ));
            for barrier in pass.barriers.iter().filter(|barrier| barrier.resource.is_none()) {
                lines.push(format!("p{index} -> p{index} [{}];", self.edge_style(None, [barrier].into_iter())));
            }
            for (nth, access) in pass.accesses.iter().enumerate() {
                let covers = |barrier: &&Barrier| {
                    barrier.resource == Some(access.resource) && barrier.range.overlaps(access.range)
                };
                let ops = pass.attachments.iter().find(|attachment| attachment.access == nth);
                let ops = ops.map(|attachment| format!("{:?} / {:?}", attachment.load, attachment.store));
                let style = self.edge_style(ops, pass.barriers.iter().filter(covers));
                let (pass, resource) = (format!("p{index}"), format!("r{}", access.resource));
                let (from, to) = if access.usage.writes() { (pass, resource) } else { (resource, pass) };
                lines.push(format!("{from} -> {to} [{style}];"));
            }
        }
        for barrier in &self.exit_barriers {
            let style = self.edge_style(None, [barrier].into_iter());
            let from = barrier.resource.map_or("exit".into(), |resource| format!("r{resource}"));
            lines.push(format!("{from} -> exit [{style}];"));
        }
        for (index, name) in self.culled.iter().enumerate() {
            lines.push(format!("culled{index} [label={}, style=dashed];", quoted(&format!("{name} (culled)"))));
        }
        for (index, warning) in self.warnings.iter().enumerate() {
            lines.push(format!("warning{index} [label={}, shape=note, fillcolor=\"#f5b7b1\"];", quoted(warning)));
        }
        lines.join("\n    ") + "\n}\n"
    }

    fn edge_style<'a>(&self, ops: Option<String>, barriers: impl Iterator<Item = &'a Barrier>) -> String {
        let (reasons, details): (Vec<_>, Vec<_>) =
            barriers.map(|b| (b.reason.name().to_owned(), self.describe(b))).unzip();
        let color = if reasons.is_empty() { "#777777" } else { "#c0392b" };
        let label: Vec<_> = reasons.into_iter().chain(ops).map(|line| format!(" {line}")).collect();
        format!("color=\"{color}\", label={}, tooltip={}", quoted(&label.join("\n")), quoted(&details.join("\n")))
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}
