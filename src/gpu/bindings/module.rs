//! A SPIR-V module, cut into its instructions and sorted by what they define.

use std::collections::HashMap;

use spirv::{Decoration, ExecutionMode, ExecutionModel, Op};

const HEADER_WORDS: usize = 5;

#[derive(Clone, Copy)]
pub struct Instruction<'a> {
    pub op: Op,
    /// All words after the first, so a result's type and id are among them.
    pub operands: &'a [u32],
}

impl<'a> Instruction<'a> {
    pub fn operand(self, index: usize) -> Option<u32> {
        self.operands.get(index).copied()
    }

    pub fn first<const N: usize>(self) -> Option<[u32; N]> {
        self.operands.first_chunk().copied()
    }

    pub fn from(self, index: usize) -> &'a [u32] {
        self.operands.get(index..).unwrap_or_default()
    }

    /// Whether its opcode is in one of the runs of related ones.
    pub fn is_within(self, first: Op, last: Op) -> bool {
        (first as u32..=last as u32).contains(&(self.op as u32))
    }

    fn text_from(self, index: usize) -> String {
        let bytes = self.from(index).iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0);
        String::from_utf8_lossy(&bytes.collect::<Vec<_>>()).into()
    }
}

#[derive(Default)]
pub struct Function<'a> {
    pub parameters: Vec<u32>,
    /// The first is the entry, and each comes after those that dominate it.
    pub blocks: Vec<Block<'a>>,
}

pub struct Block<'a> {
    pub label: u32,
    pub instructions: Vec<Instruction<'a>>,
}

#[derive(Default)]
pub struct Module<'a> {
    /// The types, constants and variables outside functions, in order.
    pub globals: Vec<Instruction<'a>>,
    pub functions: HashMap<u32, Function<'a>>,
    definitions: HashMap<u32, Instruction<'a>>,
    entry_points: Vec<Instruction<'a>>,
    modes: Vec<[u32; 2]>,
    names: HashMap<u32, Instruction<'a>>,
    /// By target and decoration: its first value, or 0.
    decorations: HashMap<(u32, u32), u32>,
}

impl<'a> Module<'a> {
    /// Skips unknown instructions, and stops at one that is cut off.
    pub fn parse(words: &'a [u32]) -> Self {
        let (mut module, mut function) = (Self::default(), None);
        let mut rest = words.get(HEADER_WORDS..).unwrap_or_default();
        while let Some(first) = rest.first()
            && let Some(([_, operands @ ..], after)) = rest.split_at_checked(*first as usize >> 16)
        {
            if let Some(op) = Op::from_u32(first & 0xffff) {
                module.add(Instruction { op, operands }, &mut function);
            }
            rest = after;
        }
        module
    }

    fn add(&mut self, instruction: Instruction<'a>, current: &mut Option<u32>) -> Option<()> {
        let (first, second) = (instruction.operand(0), instruction.operand(1));
        match (instruction.op, *current) {
            (Op::Function, _) => *current = second,
            (Op::FunctionEnd, _) => *current = None,
            (op, Some(function)) => {
                let function = self.functions.entry(function).or_default();
                match op {
                    Op::FunctionParameter => function.parameters.push(second?),
                    Op::Label => function.blocks.push(Block { label: first?, instructions: Vec::new() }),
                    _ => function.blocks.last_mut()?.instructions.push(instruction),
                }
            }
            (Op::EntryPoint, _) => self.entry_points.push(instruction),
            (Op::ExecutionMode, _) => self.modes.push(instruction.first()?),
            (Op::Name, _) => _ = self.names.insert(first?, instruction),
            (Op::Decorate, _) => _ = self.decorations.insert((first?, second?), instruction.operand(2).unwrap_or(0)),
            (op, _) => {
                let id = match op {
                    _ if instruction.is_within(Op::TypeVoid, Op::TypeFunction)
                        || op == Op::TypeAccelerationStructureKHR =>
                    {
                        first
                    }
                    _ if instruction.is_within(Op::ConstantTrue, Op::SpecConstantOp) || op == Op::Variable => second,
                    _ => None,
                };
                self.definitions.insert(id?, instruction);
                self.globals.push(instruction);
            }
        }
        Some(())
    }

    /// The function of the entry point `main`.
    pub fn main(&self, model: ExecutionModel) -> Option<u32> {
        let is_main = |entry: &&Instruction| entry.operand(0) == Some(model as u32) && entry.text_from(2) == "main";
        self.entry_points.iter().find(is_main)?.operand(1)
    }

    pub fn modes_of(&self, entry_point: u32) -> impl Iterator<Item = ExecutionMode> {
        self.modes
            .iter()
            .filter(move |[of, _]| *of == entry_point)
            .filter_map(|&[_, mode]| ExecutionMode::from_u32(mode))
    }

    pub fn definition(&self, global: u32) -> Option<Instruction<'a>> {
        self.definitions.get(&global).copied()
    }

    pub fn name_of(&self, id: u32) -> String {
        self.names.get(&id).map(|name| name.text_from(1)).unwrap_or_default()
    }

    /// A variable's set and binding.
    pub fn place_of(&self, variable: u32) -> Option<(u32, u32)> {
        self.decoration(variable, Decoration::DescriptorSet).zip(self.decoration(variable, Decoration::Binding))
    }

    /// How SPIR-V before 1.3 marks a storage buffer.
    pub fn is_buffer_block(&self, kind: u32) -> bool {
        self.decoration(kind, Decoration::BufferBlock).is_some()
    }

    pub fn decoration(&self, id: u32, decoration: Decoration) -> Option<u32> {
        self.decorations.get(&(id, decoration as u32)).copied()
    }
}
