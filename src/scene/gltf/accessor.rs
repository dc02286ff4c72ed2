//! Typed arrays: interleaved, sparse or quantised.

use super::buffers::Document;
use super::error::{Result, Within, fault, lookup};
use super::schema::{Accessor, Sparse, Whole};
use crate::scene::invalid::ensure;

#[derive(Clone, Copy, PartialEq)]
pub enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    pub fn from_code(Whole(code): Whole) -> Result<Self> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(fault!(Invalid, "{code} is not a component type")),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    fn unsigned(self) -> Result<Self> {
        ensure!(matches!(self, Self::U8 | Self::U16 | Self::U32), "indices must be unsigned integers");
        Ok(self)
    }

    /// The first component of `bytes`. An `f64` holds each type exactly.
    fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I8 => f64::from(bytes[0] as i8),
            Self::U8 => f64::from(bytes[0]),
            Self::I16 => f64::from(i16::from_le_bytes([bytes[0], bytes[1]])),
            Self::U16 => f64::from(u16::from_le_bytes([bytes[0], bytes[1]])),
            Self::U32 => f64::from(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])),
            Self::F32 => f64::from(f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]])),
        }
    }

    pub fn normalize(self, value: f32) -> f32 {
        match self {
            Self::I8 => (value / 127.0).max(-1.0),
            Self::U8 => value / 255.0,
            Self::I16 => (value / 32767.0).max(-1.0),
            Self::U16 => value / 65535.0,
            Self::U32 => value / u32::MAX as f32,
            Self::F32 => value,
        }
    }
}

/// Elements at a fixed stride, known to lie within their view.
#[derive(Clone, Copy)]
struct Strided<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Strided<'a> {
    fn new(view: &'a [u8], Whole(offset): Whole, count: usize, size: usize, stride: usize) -> Result<Self> {
        ensure!(stride >= size, "a stride of {stride} is less than an element's {size} bytes");
        let last = count.checked_sub(1).map_or(0, |last| last as u128 * stride as u128 + size as u128);
        let (end, length) = (offset as u128 + last, view.len());
        ensure!(end <= length as u128, "{count} elements need {end} bytes, and the buffer view has {length}");
        Ok(Self { bytes: &view[offset..], stride })
    }

    fn get(self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..]
    }
}

/// A checked accessor.
pub struct Array<'a> {
    document: &'a Document<'a>,
    pub count: usize,
    /// The components of one element.
    pub width: usize,
    component: Component,
    normalized: bool,
    /// `None` stands for zeros.
    dense: Option<Strided<'a>>,
    /// Rising element numbers, and the values that replace those elements.
    sparse: Option<(Vec<usize>, Strided<'a>)>,
}

impl<'a> Array<'a> {
    /// Opens an accessor whose elements must have one of `widths` components.
    pub fn open(document: &'a Document<'a>, index: Whole, widths: &[usize]) -> Result<Self> {
        Self::check(document, lookup(&document.root.accessors, "accessor", index)?, widths).within("accessor", index.0)
    }

    fn check(document: &'a Document<'a>, accessor: &Accessor, widths: &[usize]) -> Result<Self> {
        let width = width_of(accessor);
        ensure!(widths.contains(&width), "its type {:?} does not suit its use", accessor.shape);
        let component = Component::from_code(accessor.component_type)?;
        let (count, size) = (accessor.count.0, width * component.size());
        let dense = accessor.buffer_view.map(|view| {
            let bytes = document.view(view)?;
            let stride = document.root.buffer_views[view.0].byte_stride.filter(|stride| stride.0 > 0);
            Strided::new(bytes, accessor.byte_offset, count, size, stride.map_or(size, |stride| stride.0))
        });
        let sparse = accessor.sparse.as_ref().map(|sparse| open_sparse(document, sparse, count, size));
        let (dense, sparse) = (dense.transpose()?, sparse.transpose()?);
        Ok(Self { document, count, width, component, normalized: accessor.normalized, dense, sparse })
    }

    /// The components of every element, or of the `chosen` ones, which must be below `count`.
    pub fn floats(&self, chosen: Option<&[u32]>) -> Result<Vec<f32>> {
        let scale = if self.normalized { self.component } else { Component::F32 };
        self.collect(chosen, |value| scale.normalize(value as f32))
    }

    pub fn indices(&self) -> Result<Vec<u32>> {
        self.component.unsigned()?;
        self.collect(None, |value| value as u32)
    }

    fn collect<T: Clone + Default>(&self, chosen: Option<&[u32]>, convert: impl Fn(f64) -> T) -> Result<Vec<T>> {
        let count = chosen.map_or(self.count, <[u32]>::len);
        self.document.ledger.reserve(count, self.width * size_of::<T>())?;
        let (mut values, size) = (vec![T::default(); count * self.width], self.component.size());
        let mut store = |place: usize, bytes: &[u8]| {
            for lane in 0..self.width {
                values[place * self.width + lane] = convert(self.component.read(&bytes[lane * size..]));
            }
        };
        if let Some(chosen) = chosen {
            for (place, &index) in chosen.iter().enumerate() {
                self.element(index as usize).into_iter().for_each(|bytes| store(place, bytes));
            }
            return Ok(values);
        }
        if let Some(dense) = self.dense {
            (0..count).for_each(|index| store(index, dense.get(index)));
        }
        if let Some((replaced, replacements)) = &self.sparse {
            replaced.iter().enumerate().for_each(|(place, &index)| store(index, replacements.get(place)));
        }
        Ok(values)
    }

    fn element(&self, index: usize) -> Option<&'a [u8]> {
        if let Some((replaced, values)) = &self.sparse
            && let Ok(place) = replaced.binary_search(&index)
        {
            return Some(values.get(place));
        }
        self.dense.map(|dense| dense.get(index))
    }
}

/// What an accessor holds, as far as that can be told without reading it.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub count: u64,
    pub width: u64,
    /// How many elements its sparse part replaces.
    pub replaced: u64,
}

impl Size {
    /// `None` for a faulty accessor, whose fault is named when it is opened.
    pub fn of(document: &Document, Whole(index): Whole) -> Option<Self> {
        let accessor = document.root.accessors.get(index)?;
        let (count, width) = (accessor.count.0 as u64, width_of(accessor) as u64);
        let element = width * Component::from_code(accessor.component_type).ok()?.size() as u64;
        let fits = |view, count: u64| document.view_length(view).is_ok_and(|length| count * element <= length as u64);
        let sparse = accessor.sparse.as_ref().map(|sparse| (sparse.values.buffer_view, sparse.count.0 as u64));
        let mut parts = accessor.buffer_view.map(|view| (view, count)).into_iter().chain(sparse);
        let replaced = sparse.map_or(0, |(_, count)| count);
        (width > 0 && parts.all(|(view, count)| fits(view, count))).then_some(Self { count, width, replaced })
    }
}

/// 0 for the types that nothing here can use.
pub fn width_of(accessor: &Accessor) -> usize {
    match accessor.shape.as_str() {
        "SCALAR" => 1,
        "VEC2" => 2,
        "VEC3" => 3,
        "VEC4" => 4,
        "MAT4" => 16,
        _ => 0,
    }
}

fn open_sparse<'a>(
    document: &'a Document<'a>,
    Sparse { count: Whole(count), indices, values }: &Sparse,
    elements: usize,
    size: usize,
) -> Result<(Vec<usize>, Strided<'a>)> {
    let kind = Component::from_code(indices.component_type)?.unsigned()?;
    let numbers =
        Strided::new(document.view(indices.buffer_view)?, indices.byte_offset, *count, kind.size(), kind.size())?;
    document.ledger.reserve(*count, size_of::<usize>())?;
    let replaced: Vec<_> = (0..*count).map(|place| kind.read(numbers.get(place)) as usize).collect();
    ensure!(replaced.is_sorted(), "its sparse indices do not rise");
    if let Some(&last) = replaced.last() {
        ensure!(last < elements, "sparse index {last} is out of range: there are {elements} elements");
    }
    Ok((replaced, Strided::new(document.view(values.buffer_view)?, values.byte_offset, *count, size, size)?))
}
