//! A bounding-box hierarchy over edges or zones, with four children to a node, whose boxes are tested at once.

use std::array::from_fn;
use std::ops::Range;

use super::boxes::Boxes;
use super::edge::Edge;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Vec2, closest_on_segment};

const LEAF_ITEMS: usize = 6;
/// What single precision can add to a distance, as a share of the coordinates.
const ROUNDING: f64 = 1e-6;

#[derive(Clone, Debug)]
enum Child {
    Node(u32),
    Leaf(Range<u32>),
}

#[derive(Debug)]
struct Node {
    boxes: Boxes,
    children: [Child; 4],
}

/// What an index can hold.
pub trait Bounded {
    fn bounds(&self) -> Aabb;

    fn centre(&self) -> Vec2 {
        self.bounds().centre()
    }
}

#[derive(Debug)]
pub struct Index<T> {
    /// The root is the last.
    nodes: Vec<Node>,
    items: Vec<T>,
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Self { nodes: Vec::new(), items: Vec::new() }
    }
}

impl<T: Bounded> Index<T> {
    pub fn new(mut items: Vec<T>, deadline: &Deadline) -> Result<Self> {
        let mut nodes = Vec::with_capacity(items.len() / 8 + 1);
        if !items.is_empty() {
            let key = |(index, item): (usize, &T)| Key { centre: item.centre().cast().into(), index: index as u32 };
            let mut keys: Vec<Key> = items.iter().enumerate().map(key).collect();
            add_node(&mut nodes, &mut keys, 0, &|key| items[key.index as usize].bounds(), deadline)?;
            arrange(&mut items, &mut keys, deadline)?;
        }
        Ok(Self { nodes, items })
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.items.capacity() * size_of::<T>()
    }

    pub fn visit(&self, region: &Aabb, visit: &mut impl FnMut(&T)) {
        if let Some(root) = self.nodes.last() {
            self.visit_below(root, (region, &Boxes::all(region)), visit);
        }
    }

    fn visit_below(&self, node: &Node, both @ (region, boxes): (&Aabb, &Boxes), visit: &mut impl FnMut(&T)) {
        let mut overlapping = node.boxes.overlapping(boxes);
        while overlapping != 0 {
            match &node.children[overlapping.trailing_zeros() as usize] {
                Child::Node(index) => self.visit_below(&self.nodes[*index as usize], both, visit),
                Child::Leaf(items) => {
                    self.leaf(items).filter(|item| item.bounds().overlaps(region)).for_each(&mut *visit)
                }
            }
            overlapping &= overlapping - 1;
        }
    }

    fn leaf(&self, items: &Range<u32>) -> impl Iterator<Item = &T> {
        self.items[items.start as usize..items.end as usize].iter()
    }
}

impl Bounded for Edge {
    fn bounds(&self) -> Aabb {
        Edge::bounds(self)
    }

    fn centre(&self) -> Vec2 {
        (self.ends[0] + self.ends[1]) / 2.0
    }
}

impl Index<Edge> {
    /// Lowers `found` to the distance from `point` to the nearest edge's reach, and that edge's nearest point.
    pub fn nearest(&self, point: Vec2, found: &mut (f64, Option<Vec2>)) {
        if let Some(root) = self.nodes.last() {
            self.nearest_below(root, point, found);
        }
    }

    fn nearest_below(&self, node: &Node, point: Vec2, found: &mut (f64, Option<Vec2>)) {
        let gaps = node.boxes.squared_gaps(&Boxes::all(&Aabb { min: point, max: point }));
        // The bits of a positive float are in the same order as its value. The last two make way for the child.
        let mut keys: [u32; 4] = from_fn(|i| gaps[i].to_bits() & !3 | i as u32);
        // What the nearest child finds often rules the others out.
        for _ in 0..4 {
            let (key, reach) = (keys.into_iter().fold(u32::MAX, u32::min), found.0.max(0.0));
            if f64::from(f32::from_bits(key & !3)) > (reach + ROUNDING * (reach + point.abs().sum())).powi(2) {
                return;
            }
            keys[key as usize & 3] = u32::MAX;
            match &node.children[key as usize & 3] {
                Child::Node(index) => self.nearest_below(&self.nodes[*index as usize], point, found),
                Child::Leaf(edges) => self.leaf(edges).for_each(|edge| {
                    let closest = closest_on_segment(edge.ends, point);
                    let squared = (closest - point).norm_squared();
                    if squared < (found.0 + edge.reach).max(0.0).powi(2) {
                        *found = (squared.sqrt() - edge.reach, Some(closest));
                    }
                }),
            }
        }
    }
}

/// What stands for an item while they are sorted, which moves each many times.
struct Key {
    centre: [f32; 2],
    index: u32,
}

/// Puts the items in the order of their keys, which are used up.
fn arrange<T>(items: &mut [T], keys: &mut [Key], deadline: &Deadline) -> Result<()> {
    let mut swaps = 0_usize;
    for first in 0..items.len() {
        let mut at = first;
        while let from = std::mem::replace(&mut keys[at].index, at as u32) as usize
            && from != first
        {
            items.swap(at, from);
            (at, swaps) = (from, swaps + 1);
            if swaps.is_multiple_of(4096) {
                deadline.check("indexing the obstacles")?;
            }
        }
    }
    Ok(())
}

/// Adds the subtree over `items`, which begin at `first` of all, and returns its bounds.
fn add_node(
    nodes: &mut Vec<Node>,
    items: &mut [Key],
    mut first: usize,
    bounds_of: &dyn Fn(&Key) -> Aabb,
    deadline: &Deadline,
) -> Result<Aabb> {
    if items.len() > 4096 {
        deadline.check("indexing the obstacles")?;
    }
    let (mut bounds, mut children) = ([Aabb::EMPTY; 4], from_fn(|_| Child::Leaf(0..0)));
    for (i, quarter) in halves(items).into_iter().flat_map(halves).enumerate() {
        (bounds[i], children[i]) = if quarter.len() <= LEAF_ITEMS {
            let around = quarter.iter().fold(Aabb::EMPTY, |around, item| around.union(&bounds_of(item)));
            (around, Child::Leaf(first as u32..(first + quarter.len()) as u32))
        } else {
            (add_node(nodes, quarter, first, bounds_of, deadline)?, Child::Node(nodes.len() as u32 - 1))
        };
        first += quarter.len();
    }
    nodes.push(Node { boxes: Boxes::new(bounds), children });
    Ok(bounds.iter().fold(Aabb::EMPTY, |around, own| around.union(own)))
}

/// The items on either side of the median, along the axis in which they spread most.
fn halves(items: &mut [Key]) -> [&mut [Key]; 2] {
    let half = items.len() / 2;
    if half > 0 {
        let some = items.iter().step_by(items.len() / 64 + 1);
        let axis = Aabb::around(some.map(|item| Vec2::from(item.centre.map(f64::from)))).size().imax();
        items.select_nth_unstable_by(half, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
    }
    items.split_at_mut(half).into()
}

#[cfg(test)]
mod tests {
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_finds_what_looking_at_every_edge_finds_even_far_from_the_origin() {
        let mut rng = SmallRng::seed_from_u64(4);
        for (count, offset) in [(0, 0.0), (1, 0.0), (7, 0.0), (500, 0.0), (500, 3e7)] {
            let mut draw = |size: f64| Vec2::from_fn(|_, _| rng.random_range(-size..size));
            let mut near = |size: f64| {
                let centre = draw(40.0).add_scalar(offset);
                [centre, centre + draw(size)]
            };
            let edges: Vec<Edge> = (0..count).map(|i| Edge::new(near(3.0), 0.1 * f64::from(i % 3))).collect();
            let index = Index::new(edges.clone(), &Deadline::start()).unwrap();
            for corners in (0..200).map(|_| near(8.0)) {
                let (region, point, mut visited, mut found) = (Aabb::around(corners), corners[0], 0, (20.0, None));
                index.visit(&region, &mut |_| visited += 1);
                assert_eq!(visited, edges.iter().filter(|edge| edge.bounds().overlaps(&region)).count());
                index.nearest(point, &mut found);
                let room = |edge: &Edge| (closest_on_segment(edge.ends, point) - point).norm() - edge.reach;
                assert!((found.0 - edges.iter().map(room).fold(20.0, f64::min)).abs() < 1e-9);
            }
        }
    }
}
