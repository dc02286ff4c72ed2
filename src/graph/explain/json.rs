//! The plan for scripts. Written by hand, so that the graph needs no serialiser in an engine's build.

use std::fmt::Display;
use std::ops::Range;

use super::flags;
use crate::graph::{
    Barrier, Batch, BindingDetail, Condition, Holds, Party, Plan, PlannedPass, Resource, State, Submission,
    Subresources,
};

impl Plan {
    /// The plan as one JSON object. `docs/graph.md` lists the keys.
    pub fn to_json(&self) -> String {
        let barriers = |barriers: &[Barrier]| array(barriers.iter().map(|barrier| self.barrier_json(barrier)));
        let heaps = self.memory.heaps.iter().map(|heap| {
            object(&[
                ("bytes", &heap.size),
                ("alignment", &heap.alignment),
                ("memory_types", &heap.memory_types),
                ("lazy", &heap.is_lazy),
                ("dedicated", &heap.is_dedicated),
            ])
        });
        let memory = object(&[
            ("bytes", &self.memory.bytes),
            ("bytes_without_aliasing", &self.memory.bytes_without_aliasing),
            ("host_bytes", &self.memory.host_bytes),
            ("heaps", &array(heaps)),
        ]);
        let inherited = self.first_frame.inherited.iter().map(|inherited| {
            object(&[
                ("resource", &string(&self.resources[inherited.resource].name)),
                ("from", &string(inherited.from.shape.summary())),
                ("stretches", &inherited.stretches),
                ("moved", &inherited.is_moved),
                ("barriers", &barriers(&inherited.barriers)),
            ])
        });
        let conditions = self.decisions.iter().map(|decision| {
            let [if_on, if_off] = [decision.if_on, decision.if_off].map(Condition::number);
            object(&[("switch", &decision.switch), ("if_on", &if_on), ("if_off", &if_off)])
        });
        let first_frame = object(&[
            ("before", &barriers(&self.first_frame.before)),
            ("clears", &array(self.first_frame.clears.iter().map(|&index| string(&self.resources[index].name)))),
            ("between", &barriers(&self.first_frame.between)),
            ("inherited", &array(inherited)),
            ("after", &barriers(&self.first_frame.after)),
        ]);
        let passes = self.passes.iter().map(|pass| {
            self.conditional(
                pass.condition,
                &[
                    ("name", &string(&pass.name)),
                    ("kind", &string(pass.kind.name())),
                    ("has_region", &pass.has_region),
                    ("view_mask", &pass.view_mask),
                    ("barriers", &barriers(&pass.barriers)),
                    ("accesses", &array((0..pass.accesses.len()).map(|access| self.access_json(pass, access)))),
                    ("bindings", &array(pass.bindings_in_order().map(binding_json))),
                ],
            )
        });
        let span = |passes: &Range<usize>| array(passes.clone().map(|pass| pass.to_string()));
        let batch = |batch: &Batch| {
            let renderings = batch.renderings.iter().map(|rendering| object(&[("passes", &span(&rendering.passes))]));
            object(&[("passes", &span(&batch.passes)), ("renderings", &array(renderings))])
        };
        let submission = |it: Submission| object(&[("batches", &array(it.batches.iter().map(batch)))]);
        object(&[
            ("width", &self.extent.width),
            ("height", &self.extent.height),
            ("switches", &array(self.switches.iter().map(string))),
            ("conditions", &array(conditions)),
            ("preparations", &array(self.preparations.iter().map(string))),
            ("frames_in_flight", &self.frames_in_flight),
            ("submissions", &array(self.submissions().into_iter().map(submission))),
            ("passes", &array(passes)),
            ("exit_barriers", &barriers(&self.exit_barriers)),
            ("first_frame", &first_frame),
            ("culled", &array(self.culled.iter().map(string))),
            ("resources", &array(self.resources.iter().map(resource_json))),
            ("memory", &memory),
            ("warnings", &array(self.warnings.iter().map(string))),
        ]) + "\n"
    }

    /// An object with two more keys, unless it always applies.
    fn conditional(&self, condition: Condition, fields: &[(&str, &dyn Display)]) -> String {
        if condition == Condition::ALWAYS {
            return object(fields);
        }
        let (number, words) = (condition.number(), string(self.describe_condition(condition)));
        object(&[fields, &[("condition", &number), ("when", &words)]].concat())
    }

    /// With the bytes too, for a buffer that is used in ranges.
    fn range_json(&self, resource: usize, range: Subresources) -> String {
        let (Subresources { first_mip, mips, first_layer, layers }, resource) = (range, &self.resources[resource]);
        let bytes = resource.bytes(range);
        let fields: [(_, &dyn Display); 6] = [
            ("first_mip", &first_mip),
            ("mips", &mips),
            ("first_layer", &first_layer),
            ("layers", &layers),
            ("start", &bytes.start),
            ("end", &bytes.end),
        ];
        object(&fields[..if resource.cuts.is_empty() { 4 } else { 6 }])
    }

    fn access_json(&self, pass: &PlannedPass, index: usize) -> String {
        let access = &pass.accesses[index];
        let attachment = pass.attachments.iter().find(|attachment| attachment.access == index);
        let view = access.view.map(|view| {
            object(&[("type", &string(format!("{:?}", view.kind))), ("format", &string(format!("{:?}", view.format)))])
        });
        self.conditional(
            access.condition,
            &[
                ("resource", &string(&self.resources[access.resource].name)),
                ("range", &self.range_json(access.resource, access.range)),
                ("aspects", &string(flags(access.aspects))),
                ("view", &or_null(view)),
                ("texel_format", &or_null(access.texel_format.map(|format| string(format!("{format:?}"))))),
                ("set", &or_null(access.binding.map(|binding| binding.set))),
                ("binding", &or_null(access.binding.map(|binding| binding.number))),
                ("element", &or_null(access.binding.map(|binding| binding.element))),
                ("use", &string(access.usage.name())),
                ("state", &state_json(access.state)),
                ("load_op", &or_null(attachment.map(|attachment| string(format!("{:?}", attachment.load))))),
                ("store_op", &or_null(attachment.map(|attachment| string(format!("{:?}", attachment.store))))),
            ],
        )
    }

    fn barrier_json(&self, barrier: &Barrier) -> String {
        let party = |party| {
            let pass =
                if let Party::Access { pass, .. } = party { Some(string(&self.passes[pass].name)) } else { None };
            object(&[("pass", &or_null(pass)), ("access", &string(self.party(party, barrier)))])
        };
        let fields: [(_, &dyn Display); 9] = [
            ("resource", &or_null(barrier.resource.map(|resource| string(&self.resources[resource].name)))),
            ("range", &or_null(barrier.resource.map(|resource| self.range_json(resource, barrier.range)))),
            ("reason", &string(barrier.reason.name())),
            ("waits_for", &party(barrier.waits_for)),
            ("needed_by", &party(barrier.needed_by)),
            ("before", &state_json(barrier.before)),
            ("after", &state_json(barrier.after)),
            ("flushes_alias", &barrier.flushes_alias),
            ("may_be_needless", &true),
        ];
        self.conditional(barrier.condition, &fields[..8 + usize::from(barrier.may_be_needless)])
    }
}

fn resource_json(resource: &Resource) -> String {
    let place = resource
        .placement
        .map(|place| object(&[("heap", &place.heap), ("offset", &place.offset), ("bytes", &place.size)]));
    let turns = resource.ping_pong.map(|turns| {
        object(&[("pair", &array(turns.pair.iter().map(usize::to_string))), ("is_first", &turns.is_first.number())])
    });
    object(&[
        ("name", &string(&resource.name)),
        ("origin", &string(resource.origin.name())),
        ("shape", &string(resource.shape.summary())),
        ("usage", &string(resource.shape.usage())),
        ("first_pass", &or_null(resource.lifetime.as_ref().map(|life| life.start()))),
        ("last_pass", &or_null(resource.lifetime.as_ref().map(|life| life.end()))),
        ("placement", &or_null(place)),
        ("ping_pong", &or_null(turns)),
        ("pauses", &resource.pauses.number()),
    ])
}

fn binding_json(BindingDetail { binding, name, holds }: &BindingDetail) -> String {
    let table = if let Holds::Table { name, .. } = holds { Some(string(name)) } else { None };
    object(&[
        ("set", &binding.set),
        ("binding", &binding.number),
        ("element", &binding.element),
        ("name", &or_null(name.as_ref().map(string))),
        ("holds", &string(holds.name())),
        ("table", &or_null(table)),
    ])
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
