//! The plan for scripts. Written by hand, so that the graph needs no serialiser in an engine's build.

use std::fmt::Display;

use super::flags;
use crate::graph::{Barrier, Party, Plan, PlannedPass, Resource, State, Subresources};

impl Plan {
    /// All of the plan as one JSON object. `docs/graph.md` lists the keys.
    pub fn to_json(&self) -> String {
        let barriers = |barriers: &[Barrier]| array(barriers.iter().map(|barrier| self.barrier_json(barrier)));
        let heaps = self.memory.heaps.iter().map(|heap| {
            object(&[
                ("bytes", &heap.size),
                ("alignment", &heap.alignment),
                ("memory_types", &heap.memory_types),
                ("lazy", &heap.is_lazy),
            ])
        });
        let memory = object(&[
            ("bytes", &self.memory.bytes),
            ("bytes_without_aliasing", &self.memory.bytes_without_aliasing),
            ("host_bytes", &self.memory.host_bytes),
            ("heaps", &array(heaps)),
        ]);
        let first_frame = object(&[
            ("before", &barriers(&self.first_frame.before)),
            ("clears", &array(self.first_frame.clears.iter().map(|&index| string(&self.resources[index].name)))),
            ("after", &barriers(&self.first_frame.after)),
        ]);
        let passes = self.passes.iter().map(|pass| {
            object(&[
                ("name", &string(&pass.name)),
                ("kind", &string(pass.kind.name())),
                ("has_region", &pass.has_region),
                ("barriers", &barriers(&pass.barriers)),
                ("accesses", &array((0..pass.accesses.len()).map(|access| self.access_json(pass, access)))),
            ])
        });
        object(&[
            ("width", &self.extent.width),
            ("height", &self.extent.height),
            ("passes", &array(passes)),
            ("exit_barriers", &barriers(&self.exit_barriers)),
            ("first_frame", &first_frame),
            ("culled", &array(self.culled.iter().map(string))),
            ("resources", &array(self.resources.iter().map(resource_json))),
            ("memory", &memory),
            ("warnings", &array(self.warnings.iter().map(string))),
        ]) + "\n"
    }

    fn access_json(&self, pass: &PlannedPass, index: usize) -> String {
        let access = &pass.accesses[index];
        let attachment = pass.attachments.iter().find(|attachment| attachment.access == index);
        object(&[
            ("resource", &string(&self.resources[access.resource].name)),
            ("range", &range_json(access.range)),
            ("use", &string(access.usage.name())),
            ("state", &state_json(access.state)),
            ("load_op", &or_null(attachment.map(|attachment| string(format!("{:?}", attachment.load))))),
            ("store_op", &or_null(attachment.map(|attachment| string(format!("{:?}", attachment.store))))),
        ])
    }

    fn barrier_json(&self, barrier: &Barrier) -> String {
        let party = |party| {
            let pass =
                if let Party::Access { pass, .. } = party { Some(string(&self.passes[pass].name)) } else { None };
            object(&[("pass", &or_null(pass)), ("access", &string(self.party(party, barrier)))])
        };
        object(&[
            ("resource", &or_null(barrier.resource.map(|resource| string(&self.resources[resource].name)))),
            ("range", &or_null(barrier.resource.map(|_| range_json(barrier.range)))),
            ("reason", &string(barrier.reason.name())),
            ("waits_for", &party(barrier.waits_for)),
            ("needed_by", &party(barrier.needed_by)),
            ("before", &state_json(barrier.before)),
            ("after", &state_json(barrier.after)),
            ("flushes_alias", &barrier.flushes_alias),
        ])
    }
}

fn resource_json(resource: &Resource) -> String {
    let place = resource
        .placement
        .map(|place| object(&[("heap", &place.heap), ("offset", &place.offset), ("bytes", &place.size)]));
    object(&[
        ("name", &string(&resource.name)),
        ("origin", &string(resource.origin.name())),
        ("shape", &string(resource.shape.summary())),
        ("usage", &string(resource.shape.usage())),
        ("first_pass", &or_null(resource.lifetime.as_ref().map(|life| life.start()))),
        ("last_pass", &or_null(resource.lifetime.as_ref().map(|life| life.end()))),
        ("placement", &or_null(place)),
    ])
}

fn range_json(Subresources { first_mip, mips, first_layer, layers }: Subresources) -> String {
    object(&[("first_mip", &first_mip), ("mips", &mips), ("first_layer", &first_layer), ("layers", &layers)])
}

fn state_json(State { layout, stages, access }: State) -> String {
    let [layout, stages, access] = [format!("{layout:?}"), flags(stages), flags(access)].map(string);
    object(&[("layout", &layout), ("stages", &stages), ("access", &access)])
}

fn object(fields: &[(&str, &dyn Display)]) -> String {
    let fields: Vec<_> = fields.iter().map(|(key, value)| format!("\"{key}\":{value}")).collect();
    format!("{{{}}}", fields.join(","))
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn or_null(value: Option<impl Display>) -> String {
    value.map_or("null".into(), |value| value.to_string())
}

fn string(text: impl AsRef<str>) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        '\0'..='\x1f' => format!("\\u{:04x}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.as_ref().chars().map(escape).collect::<String>())
}
