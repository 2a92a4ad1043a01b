//! Many short lists in one allocation: the rows of a sparse matrix, or the neighbours in a graph.

use std::ops::Range;

use crate::base::{Result, allocate};

/// Calls its argument with each item and the list that it belongs to, the same way every time.
type Items<'a, V> = dyn Fn(&mut dyn FnMut(usize, V)) + 'a;

pub(crate) struct Lists<V> {
    starts: Vec<usize>,
    items: Vec<V>,
}

impl<V: Copy + Default> Lists<V> {
    pub(crate) fn new(count: usize, each_item: &Items<'_, V>) -> Result<Self> {
        // Shifted by one place, so that filling a list moves its start to that of the next.
        let mut starts = allocate::zeroed::<usize>(count + 2)?;
        each_item(&mut |list, _| starts[list + 2] += 1);
        (2..count + 2).for_each(|list| starts[list] += starts[list - 1]);
        let total = starts.pop().unwrap_or(0);
        let mut items = allocate::with_capacity(total)?;
        items.resize(total, V::default());
        each_item(&mut |list, item| {
            items[starts[list + 1]] = item;
            starts[list + 1] += 1;
        });
        Ok(Self { starts, items })
    }

    /// Lists of at most `total` items, to which `append` adds those of each list in turn.
    pub(crate) fn in_order(
        count: usize,
        total: usize,
        mut append: impl FnMut(usize, &mut Vec<V>),
    ) -> Result<Self> {
        let mut items = allocate::with_capacity(total)?;
        let starts = allocate::list(count + 1, |next| {
            next.checked_sub(1).into_iter().for_each(|list| append(list, &mut items));
            items.len()
        })?;
        Ok(Self { starts, items })
    }

    /// All lists, one after the other.
    pub(crate) fn items(&self) -> &[V] {
        &self.items
    }

    pub(crate) fn into_items(self) -> Vec<V> {
        self.items
    }

    #[inline]
    pub(crate) fn of_mut(&mut self, list: usize) -> &mut [V] {
        &mut self.items[self.starts[list]..self.starts[list + 1]]
    }

    /// Where a list lies among the [`items`](Self::items).
    #[inline]
    pub(crate) fn span(&self, list: usize) -> Range<usize> {
        self.starts[list]..self.starts[list + 1]
    }

    /// How many lists there are.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// How many items there are.
    pub(crate) fn total(&self) -> usize {
        self.items.len()
    }

    #[inline]
    pub(crate) fn of(&self, list: usize) -> &[V] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

impl<A: Copy, B: Copy> Lists<(A, B)> {
    /// The lists of the first parts, and all the second parts in the same order.
    pub(crate) fn unzip(self) -> Result<(Lists<A>, Vec<B>)> {
        let Self { starts, items } = self;
        let firsts = allocate::list(items.len(), |k| items[k].0)?;
        Ok((Lists { starts, items: firsts }, allocate::list(items.len(), |k| items[k].1)?))
    }
}
