//! Replaces each access through a choice with one for each resource that it can reach.

use crate::graph::accesses::needless_view;
use crate::graph::condition::{Logic, NumberMap, offset_above};
use crate::graph::pass::Declared;
use crate::graph::{Access, Attachment, Choices, Condition, GraphError, Handle, PingPong, Resource};

/// The most steps for adding a pass's own condition to an alternative's. Beyond that it is put on top, as copies.
const STEPS: usize = 16;

/// What a handle can stand for, each with when it does.
type Alternatives = Vec<(Handle, Condition)>;

/// Also makes each access and requested barrier happen only when its pass runs, which `when` may say last of all.
pub fn expand(
    resources: &[Resource],
    passes: &mut [Declared],
    (choices, tests): (&Choices, &[Condition]),
    may_copy: bool,
    logic: &mut Logic,
) -> Result<(), GraphError> {
    let mut table = Table { resources, choices, of_choices: Vec::new() };
    for (choice, &test) in choices.0.iter().zip(tests) {
        let options = choice.options.map(|option| table.of(option, logic));
        table.of_choices.push(choose(test, options, logic));
    }
    for pass in passes {
        if !pass.choices.is_empty() || pass.planned.accesses.iter().any(|it| resources[it.resource].ping_pong.is_some())
        {
            table.expand(pass, logic)?;
        }
        let planned = &mut pass.planned;
        for access in &mut planned.accesses {
            let (own, steps) = (access.condition, if may_copy { STEPS } else { usize::MAX });
            access.condition =
                logic.choose_within(steps, [planned.condition, own, Condition::NEVER]).unwrap_or_else(|| {
                    let on_top = logic.shift(planned.condition, offset_above(logic.top(own)));
                    logic.and(on_top, own)
                });
        }
        planned.barriers.iter_mut().for_each(|barrier| barrier.condition = planned.condition);
    }
    Ok(())
}

struct Table<'a> {
    resources: &'a [Resource],
    choices: &'a Choices,
    of_choices: Vec<Alternatives>,
}

impl Table<'_> {
    fn of(&self, handle: Handle, logic: &mut Logic) -> Alternatives {
        match (handle.choice, self.resources[handle.index].ping_pong) {
            (Some(choice), _) => {
                let (mut found, narrowing) = (self.of_choices[choice as usize].clone(), self.choices.narrowing(handle));
                found.iter_mut().for_each(|(one, _)| *one = one.narrowed_by(narrowing));
                found
            }
            (None, Some(PingPong { pair, is_first })) => {
                let sides = pair.into_iter().zip([is_first, logic.without(Condition::ALWAYS, is_first)]);
                let sides = sides.filter(|&(_, when)| when != Condition::NEVER);
                sides.map(|(index, when)| (handle.of_resource(index), when)).collect()
            }
            (None, None) => vec![(handle, Condition::ALWAYS)],
        }
    }

    fn expand(&self, pass: &mut Declared, logic: &mut Logic) -> Result<(), GraphError> {
        let Declared { planned, choices, byte_ranges, .. } = pass;
        let chosen: NumberMap<_, _> = choices.drain(..).collect();
        let bytes: NumberMap<_, _> = byte_ranges.drain(..).collect();
        // For each declared access, those that take its place.
        let mut places = Vec::new();
        for (nth, declared) in std::mem::take(&mut planned.accesses).into_iter().enumerate() {
            let (first, choice) = (planned.accesses.len(), chosen.get(&nth));
            let is_plain = choice.is_none() && self.resources[declared.resource].ping_pong.is_none();
            let handle = choice.copied().unwrap_or(Handle::new(0, declared.resource));
            for (alternative, (handle, condition)) in (0..).zip(self.of(handle, logic)) {
                let (resource, mut access) = (&self.resources[handle.index], declared);
                let mut range = bytes.get(&nth).cloned();
                if choice.is_some() {
                    let seen = Access::new(resource, handle, declared.usage, declared.state.stages);
                    needless_view(resource, handle, &seen).map_or(Ok(()), |error| Err(error(planned.name.clone())))?;
                    access = Access { binding: declared.binding, ..seen };
                    range = handle.bytes.map(|(start, end)| start..end);
                }
                byte_ranges.extend(range.map(|range| (planned.accesses.len(), range)));
                let alternative = (!is_plain).then_some(alternative);
                planned.accesses.push(Access { resource: handle.index, condition, alternative, ..access });
            }
            places.push(first..planned.accesses.len());
        }
        let attachments = planned.attachments.iter().flat_map(|attachment| {
            let resolve = attachment.resolve.map(|target| places[target].start);
            places[attachment.access].clone().map(move |access| Attachment { access, resolve, ..*attachment })
        });
        planned.attachments = attachments.collect();
        for marked in [&mut pass.partial, &mut pass.starts_blank, &mut pass.also_read] {
            *marked = marked.iter().flat_map(|&access| places[access].clone()).collect();
        }
        pass.load_ops =
            pass.load_ops.iter().flat_map(|&(nth, op)| places[nth].clone().map(move |it| (it, op))).collect();
        pass.store_ops =
            pass.store_ops.iter().flat_map(|&(nth, op)| places[nth].clone().map(move |it| (it, op))).collect();
        Ok(())
    }
}

/// The alternatives of the first option where `test` holds, and of the second elsewhere.
fn choose(test: Condition, options: [Alternatives; 2], logic: &mut Logic) -> Alternatives {
    let (mut sides, mut places) = (Vec::<(Handle, [Condition; 2])>::new(), NumberMap::default());
    for (side, option) in options.into_iter().enumerate() {
        for (handle, when) in option {
            let place = *places.entry(handle).or_insert(sides.len());
            sides.extend((place == sides.len()).then_some((handle, [Condition::NEVER; 2])));
            sides[place].1[side] = logic.or(sides[place].1[side], when);
        }
    }
    let chosen = sides.into_iter().map(|(handle, [yes, no])| (handle, logic.choose(test, yes, no)));
    chosen.filter(|&(_, when)| when != Condition::NEVER).collect()
}
