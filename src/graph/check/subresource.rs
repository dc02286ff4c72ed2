//! What the replay knows about one subresource: separate facts, each with the switches for which it is true.
//!
//! Keeping the facts apart is what keeps them few. Their combinations could not be listed.

use std::hash::{Hash, Hasher};

use ash::vk::ImageLayout;

use super::HazardKind;
use super::call::Dependency;
use super::effects::{Effect, Touch};
use super::in_flight::InFlight;
use super::operation::{Author, Operation, Owner, Writer};
use super::scopes::{self, Stages, within};
use crate::graph::condition::Logic;
use crate::graph::{Condition, State};

/// A fault, when it happens, and the operation on its other side.
pub type Fault = (HazardKind, Condition, Option<Author>);

const EVERYTHING: Touch = Touch { stages: !0, access: !0 };

#[derive(Clone)]
pub struct Subresource {
    /// The last write, the reads since, and what other resources have left in its memory.
    pub in_flight: InFlight,
    /// To whom the last write is sure to be visible.
    visible: Vec<(Touch, Condition)>,
    /// The stages that the last call is sure to have made wait for all that is in flight.
    waiting: Vec<(Stages, Condition)>,
    /// The layouts that it may be in.
    layouts: Vec<(ImageLayout, Condition)>,
    unwritten: Condition,
    /// When contents that it had were lost, and who last did that.
    discarded: (Condition, Option<Author>),
    /// When this frame has done anything to it.
    pub touched: Condition,
}

impl Subresource {
    /// With no contents, and nothing to wait for.
    pub fn new(layout: ImageLayout) -> Self {
        Self {
            in_flight: InFlight::default(),
            visible: vec![(EVERYTHING, Condition::ALWAYS)],
            waiting: Vec::new(),
            layouts: vec![(layout, Condition::ALWAYS)],
            unwritten: Condition::ALWAYS,
            discarded: (Condition::NEVER, None),
            touched: Condition::NEVER,
        }
    }

    /// Forgets all that has happened to it.
    pub fn clear(&mut self) {
        (self.in_flight, self.visible, self.layouts) = Default::default();
    }

    /// As an import enters the frame.
    pub fn entering(author: Author, entry: State, is_image: bool, logic: &mut Logic) -> Self {
        let unwritten = Condition::of(is_image && entry.layout == ImageLayout::UNDEFINED);
        let mut entering = Self { unwritten, ..Self::new(entry.layout) };
        let mut add = |operation| entering.in_flight.add(operation, Condition::ALWAYS, author, logic);
        // In a first scope, the bottom of the pipe stands for every command and for no access.
        if entry.stages == ash::vk::PipelineStageFlags2::BOTTOM_OF_PIPE {
            add(Operation::read(scopes::QUEUE));
        }
        // A submit waits for the host by itself.
        let (stages, access) = (scopes::named(entry.stages) & scopes::QUEUE, scopes::accesses(entry.access));
        if stages == 0 {
            return entering;
        }
        let (waiting, has_readers) = (scopes::second_scope(entry.stages), access & scopes::READS != 0);
        let (write, visible) = match access & scopes::WRITES {
            // A semaphore shows everything to the stages that wait for it; a barrier, only what it named.
            0 if access == 0 => (Operation::available_to(waiting), Some(Touch { stages: waiting, access: !0 })),
            0 => (Operation::available_to(waiting), Some(Touch { stages, access })),
            access => (Operation::write(Touch { stages, access }), None),
        };
        if has_readers {
            add(if write.is_unflushed { Operation::read_beside_write(stages) } else { Operation::read(stages) });
        }
        add(if has_readers { write.once_read() } else { write });
        Self { visible: visible.map(|touch| (touch, Condition::ALWAYS)).into_iter().collect(), ..entering }
    }

    /// At the end of a frame: the first of two where `test` holds, and the second elsewhere.
    pub fn either(test: Condition, [yes, no]: [&Self; 2], logic: &mut Logic) -> Self {
        let mut either = Self {
            layouts: Vec::new(),
            unwritten: logic.choose(test, yes.unwritten, no.unwritten),
            discarded: (logic.choose(test, yes.discarded.0, no.discarded.0), yes.discarded.1.or(no.discarded.1)),
            ..Self::new(ImageLayout::UNDEFINED)
        };
        // The test may ask other copies of the switches than the facts do, so each fact is searched for.
        let sides = [(yes, test), (no, logic.without(Condition::ALWAYS, test))];
        let meets = |a, b, logic: &mut Logic| {
            let both = logic.and(a, b);
            logic.can_hold(both)
        };
        for (side, holds) in sides {
            for entry in side.in_flight.iter() {
                let when = Condition::of(meets(entry.when, holds, logic));
                either.in_flight.add(entry.operation, when, entry.author, logic);
            }
            for &(layout, when) in &side.layouts {
                include(&mut either.layouts, layout, Condition::of(meets(when, holds, logic)), logic);
            }
        }
        either.visible = sure_scopes(yes.visible.iter().chain(&no.visible), |touch| {
            sides.into_iter().all(|(side, holds)| {
                let misses = side.misses(touch, holds, logic);
                !logic.can_hold(misses)
            })
        });
        either
    }

    /// Begins a frame, whose switches have nothing to do with the last one's.
    pub fn forget_conditions(&mut self, keeps_contents: bool, logic: &mut Logic) {
        self.in_flight.forget_conditions();
        self.waiting.clear();
        self.visible = sure_scopes(self.visible.iter(), |touch| self.sees(touch, logic) == Condition::ALWAYS);
        self.layouts.iter_mut().for_each(|(_, when)| *when = Condition::ALWAYS);
        self.layouts.sort_unstable();
        self.unwritten = Condition::of(!keeps_contents || logic.can_hold(self.unwritten));
        self.discarded.0 = Condition::of(keeps_contents && logic.can_hold(self.discarded.0));
        self.touched = Condition::NEVER;
    }

    /// When the last write is visible to an access.
    fn sees(&self, touch: Touch, logic: &mut Logic) -> Condition {
        let scopes = || self.visible.iter().filter(|(scope, _)| within(touch.access, scope.access));
        let (mut all, mut stages) = (Condition::ALWAYS, touch.stages);
        while stages != 0 {
            // The lowest stage that is left stands for all that are in just the same scopes.
            let (stage, mut alike, mut when) = (1 << stages.trailing_zeros(), stages, Condition::NEVER);
            for &(scope, holds) in scopes() {
                let is_in = scope.stages & stage != 0;
                alike &= if is_in { scope.stages } else { !scope.stages };
                when = if is_in { logic.or(when, holds) } else { when };
            }
            (all, stages) = (logic.and(all, when), stages & !alike);
        }
        all
    }

    pub fn lost_contents(&self) -> Fault {
        (HazardKind::DiscardedContents, self.discarded.0, self.discarded.1)
    }

    pub fn missing_contents(&self) -> [Fault; 2] {
        [(HazardKind::UndefinedContents, self.unwritten, None), self.lost_contents()]
    }

    pub fn wrong_layouts(&self, expected: ImageLayout) -> impl Iterator<Item = Fault> {
        let wrong = self.layouts.iter().filter(move |(found, _)| *found != expected);
        wrong.map(move |&(found, when)| (HazardKind::WrongLayout { expected, found }, when, None))
    }

    /// When an access that happens while `when` holds does not see the last write.
    fn misses(&self, touch: Touch, when: Condition, logic: &mut Logic) -> Condition {
        let sees = self.sees(touch, logic);
        logic.without(when, sees)
    }

    pub fn against_read(&self, touch: Touch, when: Condition, logic: &mut Logic, faults: &mut Vec<Fault>) {
        let misses = self.misses(touch, when, logic);
        for write in self.in_flight.iter().filter(|it| it.operation.is_write && it.operation.owner == Owner::Own) {
            faults.push((HazardKind::ReadAfterWrite, logic.and(write.when, misses), Some(write.author)));
        }
    }

    pub fn against_write(&self, writer: Writer, when: Condition, logic: &mut Logic, faults: &mut Vec<Fault>) {
        let (mut misses, mut overtakes) = (when, when);
        if let Writer::Access(touch) = writer {
            misses = self.misses(touch, when, logic);
            for &(_, waits) in self.waiting.iter().filter(|(stages, _)| within(touch.stages, *stages)) {
                overtakes = logic.without(overtakes, waits);
            }
        }
        let of_kind = |is_write| self.in_flight.iter().filter(move |entry| entry.operation.is_write == is_write);
        for entry in of_kind(false).chain(of_kind(true)) {
            let Operation { is_write, owner, has_readers, .. } = entry.operation;
            let when = match writer {
                // The memory model asks only for availability. Between two writes of one resource with
                // nothing between them, the synchronization chapter asks for a whole memory dependency.
                Writer::Access(_) if is_write && owner == Owner::Own && !has_readers => logic.and(entry.when, misses),
                _ if entry.operation.is_done_before(writer) => continue,
                _ => logic.and(entry.when, overtakes),
            };
            let kind = match owner {
                Owner::Alias => HazardKind::UnsynchronizedReuse,
                _ if is_write => HazardKind::WriteAfterWrite,
                _ => HazardKind::WriteAfterRead,
            };
            faults.push((kind, when, Some(entry.author)));
        }
    }

    /// The operations that a later barrier with this first scope, and no access flags, would not wait for.
    pub fn escaping(&self, scope: Stages) -> impl Iterator<Item = Fault> {
        let escaping = self.in_flight.iter().filter(move |entry| !entry.operation.is_in(scope));
        escaping.map(|entry| (HazardKind::BrokenHandover, entry.when, Some(entry.author)))
    }

    /// Passes the barriers of one call, but for their layout transitions.
    pub fn pass(&mut self, call: &[Dependency], most_entries: usize, logic: &mut Logic) {
        if call.is_empty() || self.in_flight.iter().next().is_none() {
            return;
        }
        self.waiting.clear();
        for dependency in call.iter().filter(|it| it.covers && it.target.access != 0) {
            let shows = self.in_flight.awaited_by(dependency, |it| it.is_write && it.owner == Owner::Own, logic);
            include(&mut self.visible, dependency.target, shows, logic);
            if dependency.when != Condition::ALWAYS && dependency.target.access & scopes::WRITES != 0 {
                include(
                    &mut self.waiting,
                    dependency.second,
                    self.in_flight.awaited_by(dependency, |_| true, logic),
                    logic,
                );
            }
        }
        self.in_flight.pass(call, most_entries, logic);
    }

    /// A transition's writes are available by themselves, and visible to its barrier's second scope.
    pub fn transition(
        &mut self,
        author: Author,
        dependency: &Dependency,
        [old, new]: [ImageLayout; 2],
        logic: &mut Logic,
    ) {
        let when = dependency.when;
        self.record_write(Operation::available_to(dependency.second), when, author, logic);
        include(&mut self.visible, dependency.target, when, logic);
        exclude(&mut self.layouts, when, logic);
        include(&mut self.layouts, new, when, logic);
        if old == ImageLayout::UNDEFINED {
            let had_contents = logic.without(when, self.unwritten);
            if had_contents != Condition::NEVER {
                self.discarded = (logic.or(self.discarded.0, had_contents), Some(author));
            }
        }
    }

    pub fn record(&mut self, author: Author, effect: &Effect, when: Condition, logic: &mut Logic) {
        if let Some(touch) = effect.write {
            self.record_write(Operation::write(touch), when, author, logic);
            self.unwritten = logic.without(self.unwritten, when);
            self.discarded.0 = logic.choose(when, Condition::of(effect.discards), self.discarded.0);
            self.discarded.1 = if effect.discards { Some(author) } else { self.discarded.1 };
        }
        // An access's own read comes before its write, in the same stages.
        for touch in [effect.read.filter(|_| effect.write.is_none()), effect.resolve_read].into_iter().flatten() {
            // What waits for this read also waits for the earlier ones in its stages.
            self.in_flight.change(when, logic, |earlier| match earlier.owner {
                Owner::Own if earlier.is_read_in(touch.stages) => None,
                Owner::Own if earlier.is_write => Some(earlier.once_read()),
                _ => Some(earlier),
            });
            let read = if effect.write.is_some() { Operation::read_beside_write } else { Operation::read };
            self.in_flight.add(read(touch.stages), when, author, logic);
            exclude(&mut self.waiting, when, logic);
            self.touched = logic.or(self.touched, when);
        }
    }

    /// It has waited for all before it, so whatever waits for it does too.
    fn record_write(&mut self, write: Operation, when: Condition, author: Author, logic: &mut Logic) {
        self.in_flight.change(when, logic, |_| None);
        self.in_flight.add(write, when, author, logic);
        exclude(&mut self.visible, when, logic);
        exclude(&mut self.waiting, when, logic);
        self.touched = logic.or(self.touched, when);
    }
}

/// The scopes that see the last write whatever the switches are, in order. Two that each see it only with some
/// switches can have a part in common that always does.
fn sure_scopes<'a>(
    scopes: impl Iterator<Item = &'a (Touch, Condition)>,
    mut is_sure: impl FnMut(Touch) -> bool,
) -> Vec<(Touch, Condition)> {
    let (mut sure, unsure): (Vec<_>, Vec<_>) = scopes.map(|&(touch, _)| touch).partition(|&touch| is_sure(touch));
    for (a, b) in unsure.iter().enumerate().flat_map(|(nth, a)| unsure[..nth].iter().map(move |b| (a, b))) {
        let shared = Touch { stages: a.stages & b.stages, access: a.access & b.access };
        let is_known = sure.iter().any(|it| within(shared.stages, it.stages) && within(shared.access, it.access));
        if shared.stages != 0 && shared.access != 0 && !is_known && is_sure(shared) {
            sure.push(shared);
        }
    }
    sure.sort_unstable_by_key(|touch| (touch.stages, touch.access));
    sure.dedup();
    sure.into_iter().map(|touch| (touch, Condition::ALWAYS)).collect()
}

/// Makes a fact true where `when` holds.
fn include<T: PartialEq>(facts: &mut Vec<(T, Condition)>, fact: T, when: Condition, logic: &mut Logic) {
    match facts.iter_mut().find(|(known, _)| *known == fact) {
        Some((_, holds)) => *holds = logic.or(*holds, when),
        None => facts.extend((when != Condition::NEVER).then_some((fact, when))),
    }
}

/// Makes every fact false where `when` holds.
fn exclude<T>(facts: &mut Vec<(T, Condition)>, when: Condition, logic: &mut Logic) {
    facts.retain_mut(|(_, holds)| {
        *holds = logic.without(*holds, when);
        *holds != Condition::NEVER
    });
}

/// Leaves out the authors, who only serve messages.
impl Hash for Subresource {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.in_flight, &self.visible, &self.layouts, self.unwritten, self.discarded.0).hash(state);
    }
}
