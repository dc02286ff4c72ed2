//! Makes conditions from others, within a limit on the work.
//!
//! A diagram can be thousands of decisions deep, so nothing here recurses.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};

use super::{Condition, Decision};

/// A map whose keys are the graph's own small numbers, which the slower default hash would guard nothing against.
pub type NumberMap<K, V> = HashMap<K, V, BuildHasherDefault<Mixer>>;
pub type NumberSet<K> = HashSet<K, BuildHasherDefault<Mixer>>;

#[derive(Default)]
pub struct Mixer(u64);

impl Hasher for Mixer {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u32(&mut self, number: u32) {
        self.write_u64(number.into());
    }

    fn write_usize(&mut self, number: usize) {
        self.write_u64(number as u64);
    }

    fn write_u64(&mut self, number: u64) {
        self.0 = (self.0 ^ number).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// The three arguments of [`Logic::choose`].
type Inputs = [Condition; 3];

#[derive(Clone)]
enum Task {
    /// Work these out for each value of their highest variable.
    Split(Inputs),
    /// Put the two results together under that variable.
    Join(Inputs, Decision),
}

/// Two conditions on the same variables are equal just when their numbers are.
#[derive(Clone, Default)]
pub struct Logic {
    decisions: Vec<Decision>,
    numbers: NumberMap<Decision, Condition>,
    results: NumberMap<(Condition, Condition, Condition), Condition>,
    /// By switch, in order of first use. That keeps switches which guard the same passes close.
    variables: NumberMap<u32, u64>,
    /// By condition and offset.
    shifted: NumberMap<(Condition, u64), Condition>,
    /// What each condition is with every copy replaced by its switch. `None` if that was too large.
    pub(super) without_copies: NumberMap<Condition, Option<Condition>>,
    steps: usize,
    most_steps: Option<usize>,
    stacks: (Vec<Task>, Vec<Condition>),
}

impl Logic {
    /// Goes on from a plan's conditions, which keep their numbers.
    pub fn resuming(decisions: &[Decision]) -> Self {
        let numbers = decisions.iter().zip(2..).map(|(&decision, number)| (decision, Condition(number))).collect();
        Self { decisions: decisions.to_vec(), numbers, ..Self::default() }
    }

    /// Limits the steps to come to what a graph of this size can need, and far more than a real one does.
    pub fn limit_for(&mut self, size: usize) {
        self.limit_to(size.saturating_mul(1 << 10).saturating_add(1 << 22));
    }

    pub fn limit_to(&mut self, steps: usize) {
        self.most_steps = Some(self.steps.saturating_add(steps));
    }

    /// Whether the limit was reached. From then on, results mean nothing.
    pub fn is_exhausted(&self) -> bool {
        self.most_steps.is_some_and(|most| self.steps >= most)
    }

    pub fn decision(&self, condition: Condition) -> Option<Decision> {
        condition.decision(&self.decisions)
    }

    /// The highest variable that a condition asks, or 0.
    pub fn top(&self, condition: Condition) -> u64 {
        self.decision(condition).map_or(0, |decision| decision.variable)
    }

    /// That one switch is on, or that it is off.
    pub fn switch_is(&mut self, switch: u32, is_on: bool) -> Condition {
        let next = self.variables.len() as u64;
        let variable = *self.variables.entry(switch).or_insert(next);
        self.add(Decision { switch, variable, if_on: Condition::of(is_on), if_off: Condition::of(!is_on) })
    }

    #[inline]
    pub fn and(&mut self, a: Condition, b: Condition) -> Condition {
        self.choose(a.max(b), a.min(b), Condition::NEVER)
    }

    #[inline]
    pub fn or(&mut self, a: Condition, b: Condition) -> Condition {
        self.choose(a.max(b), Condition::ALWAYS, a.min(b))
    }

    /// `a` and not `b`.
    #[inline]
    pub fn without(&mut self, a: Condition, b: Condition) -> Condition {
        self.choose(b, Condition::NEVER, a)
    }

    /// `yes` where `test` holds, and `no` elsewhere.
    #[inline]
    pub fn choose(&mut self, test: Condition, yes: Condition, no: Condition) -> Condition {
        self.choose_within(usize::MAX, [test, yes, no]).unwrap_or(Condition::NEVER)
    }

    /// [`choose`](Self::choose), unless that takes more than this many steps.
    #[inline]
    pub fn choose_within(&mut self, steps: usize, inputs: Inputs) -> Option<Condition> {
        simplify(inputs).or_else(|inputs| self.expand(steps, inputs).ok_or(())).ok()
    }

    fn expand(&mut self, steps: usize, inputs: Inputs) -> Option<Condition> {
        let last_step = self.steps.saturating_add(steps).min(self.most_steps.unwrap_or(usize::MAX));
        let (mut tasks, mut found) = std::mem::take(&mut self.stacks);
        tasks.push(Task::Split(inputs));
        while let Some(task) = tasks.pop() {
            let result = match task {
                Task::Split(inputs) => {
                    match simplify(inputs).or_else(|inputs| self.results.get(&inputs.into()).copied().ok_or(inputs)) {
                        Ok(result) => result,
                        Err(_) if self.steps >= last_step => return None,
                        Err(inputs) => {
                            self.steps += 1;
                            tasks.extend(self.split(inputs)?);
                            continue;
                        }
                    }
                }
                Task::Join(inputs, top) => {
                    let (if_off, if_on) = (found.pop()?, found.pop()?);
                    let result = self.add(Decision { if_on, if_off, ..top });
                    self.results.insert(inputs.into(), result);
                    result
                }
            };
            found.push(result);
        }
        let result = found.pop();
        self.stacks = (tasks, found);
        result
    }

    /// The tasks for some inputs, the last of which is done first.
    fn split(&self, inputs: Inputs) -> Option<[Task; 3]> {
        let decisions = inputs.map(|input| self.decision(input));
        let top = decisions.into_iter().flatten().max_by_key(|decision| decision.variable)?;
        let [if_on, if_off] = [true, false].map(|is_on| {
            std::array::from_fn(|nth| match decisions[nth].filter(|it| it.variable == top.variable) {
                Some(decision) if is_on => decision.if_on,
                Some(decision) => decision.if_off,
                None => inputs[nth],
            })
        });
        Some([Task::Join(inputs, top), Task::Split(if_off), Task::Split(if_on)])
    }

    pub(super) fn add(&mut self, decision: Decision) -> Condition {
        if decision.if_on == decision.if_off {
            return decision.if_on;
        }
        *self.numbers.entry(decision).or_insert_with(|| {
            self.decisions.push(decision);
            Condition(self.decisions.len() as u32 + 1)
        })
    }

    /// A diagram's decisions, each after those that it leads to, down to the ones that `is_known` accepts.
    pub fn parts(&self, whole: Condition, mut is_known: impl FnMut(Condition) -> bool) -> Vec<(Condition, Decision)> {
        let (mut parts, mut seen, mut pending) = (Vec::new(), NumberSet::default(), vec![whole]);
        while let Some(part) = pending.pop() {
            if let Some(decision) = self.decision(part).filter(|_| seen.insert(part) && !is_known(part)) {
                parts.push((part, decision));
                pending.extend([decision.if_on, decision.if_off]);
            }
        }
        parts.sort_unstable_by_key(|&(part, _)| part);
        parts
    }

    /// Adds a condition's variables to a list. Returns false, with the list unfinished, if that makes more than `most`.
    pub fn list_variables(&self, condition: Condition, variables: &mut Vec<u64>, most: usize) -> bool {
        let Some(Decision { variable, if_on, if_off, .. }) = self.decision(condition) else { return true };
        if !variables.contains(&variable) {
            variables.push(variable);
        }
        // Each level adds a variable, so this ends after `most` of them.
        variables.len() <= most && [if_on, if_off].into_iter().all(|next| self.list_variables(next, variables, most))
    }

    /// The same condition on copies of its variables. `offset` comes from [`offset_above`](super::offset_above).
    pub fn shift(&mut self, condition: Condition, offset: u64) -> Condition {
        if offset == 0 || self.is_exhausted() {
            return condition;
        }
        let find = |logic: &Self, part| logic.shifted.get(&(part, offset)).copied().unwrap_or(part);
        for (part, decision) in self.parts(condition, |part| self.shifted.contains_key(&(part, offset))) {
            let (if_on, if_off) = (find(self, decision.if_on), find(self, decision.if_off));
            let copy = self.add(Decision { variable: decision.variable + offset, if_on, if_off, ..decision });
            self.shifted.insert((part, offset), copy);
            self.steps += 1;
        }
        find(self, condition)
    }

    /// Returns the decisions that these conditions need, and renumbers the conditions to suit.
    /// The first `fixed` decisions stay in any case, and so do their numbers.
    pub fn keep_only<'a>(self, fixed: usize, conditions: impl Iterator<Item = &'a mut Condition>) -> Vec<Decision> {
        let conditions: Vec<_> = conditions.filter(|condition| !condition.is_constant()).collect();
        let mut is_needed = vec![false; self.decisions.len() + 2];
        is_needed[..fixed + 2].fill(true);
        conditions.iter().for_each(|condition| is_needed[condition.number()] = true);
        for (index, decision) in self.decisions.iter().enumerate().rev() {
            if is_needed[index + 2] {
                (is_needed[decision.if_on.number()], is_needed[decision.if_off.number()]) = (true, true);
            }
        }
        let (mut kept, mut numbers) = (Vec::new(), vec![Condition::NEVER, Condition::ALWAYS]);
        for (decision, &is_needed) in self.decisions.into_iter().zip(&is_needed[2..]) {
            numbers.push(Condition(kept.len() as u32 + 2));
            let (if_on, if_off) = (numbers[decision.if_on.number()], numbers[decision.if_off.number()]);
            kept.extend(is_needed.then_some(Decision { if_on, if_off, ..decision }));
        }
        conditions.into_iter().for_each(|condition| *condition = numbers[condition.number()]);
        kept
    }
}

impl PartialEq for Logic {
    fn eq(&self, other: &Self) -> bool {
        self.decisions == other.decisions
    }
}

/// The result if it is plain to see, and otherwise the inputs in their simplest form.
#[inline]
fn simplify([test, yes, no]: Inputs) -> Result<Condition, Inputs> {
    let (yes, no) = (if yes == test { Condition::ALWAYS } else { yes }, if no == test { Condition::NEVER } else { no });
    match (test, yes, no) {
        (Condition::ALWAYS, ..) => Ok(yes),
        (Condition::NEVER, ..) => Ok(no),
        (_, Condition::ALWAYS, Condition::NEVER) => Ok(test),
        _ if yes == no => Ok(yes),
        _ => Err([test, yes, no]),
    }
}
