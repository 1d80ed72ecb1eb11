//! A bounding-box hierarchy over the edges, flat in memory.

use super::edge::Edge;
use crate::deadline::Deadline;
use crate::error::Result;
use crate::geometry::{Aabb, Vec2, closest_on_segment};

const LEAF_EDGES: usize = 6;

/// Nodes are in depth-first order, so a node's first child follows it.
#[derive(Debug)]
struct Node {
    bounds: Aabb,
    /// The node after this one's whole subtree.
    skip: u32,
    /// Empty unless this is a leaf.
    edges: std::ops::Range<u32>,
}

#[derive(Debug, Default)]
pub struct EdgeIndex {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl EdgeIndex {
    pub fn new(mut edges: Vec<Edge>, deadline: &Deadline) -> Result<Self> {
        let mut nodes = Vec::with_capacity(edges.len() / 2 + 1);
        build(&mut nodes, &mut edges, 0, deadline)?;
        Ok(Self { nodes, edges })
    }

    #[cfg(feature = "cli")]
    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.edges.capacity() * size_of::<Edge>()
    }

    pub fn visit(&self, region: &Aabb, mut visit: impl FnMut(&Edge)) {
        let mut next = 0;
        while let Some(node) = self.nodes.get(next) {
            if node.bounds.overlaps(region) {
                let edges = &self.edges[node.edges.start as usize..node.edges.end as usize];
                edges.iter().filter(|edge| edge.bounds().overlaps(region)).for_each(&mut visit);
                next += 1;
            } else {
                next = node.skip as usize;
            }
        }
    }

    /// Lowers `room` to the distance from `point` to the nearest edge's reach, and sets `from` to its nearest point.
    pub fn nearest(&self, point: Vec2, found: &mut (f64, Option<Vec2>)) {
        if !self.nodes.is_empty() {
            self.descend(0, point, found);
        }
    }

    fn descend(&self, index: usize, point: Vec2, found: &mut (f64, Option<Vec2>)) {
        let node = &self.nodes[index];
        if node.skip as usize == index + 1 {
            for edge in &self.edges[node.edges.start as usize..node.edges.end as usize] {
                let closest = closest_on_segment(edge.ends, point);
                let squared = (closest - point).norm_squared();
                if squared < (found.0 + edge.reach).max(0.0).powi(2) {
                    *found = (squared.sqrt() - edge.reach, Some(closest));
                }
            }
            return;
        }
        let away = |child: usize| (self.nodes[child].bounds.squared_distance(point), child);
        let (first, second) = (away(index + 1), away(self.nodes[index + 1].skip as usize));
        // What the nearer child finds often rules the other out.
        for (squared, child) in if first.0 <= second.0 { [first, second] } else { [second, first] } {
            if squared <= found.0.max(0.0).powi(2) {
                self.descend(child, point, found);
            }
        }
    }
}

/// Adds the subtree over `edges`, which begin at `first` of all, and returns its bounds.
fn build(nodes: &mut Vec<Node>, edges: &mut [Edge], first: usize, deadline: &Deadline) -> Result<Aabb> {
    let own = nodes.len();
    nodes.push(Node { bounds: Aabb::EMPTY, skip: 0, edges: 0..0 });
    let bounds = if edges.len() <= LEAF_EDGES {
        nodes[own].edges = first as u32..(first + edges.len()) as u32;
        edges.iter().fold(Aabb::EMPTY, |bounds, edge| bounds.union(&edge.bounds()))
    } else {
        if edges.len() > 4096 {
            deadline.check("indexing the obstacles")?;
        }
        let middle = |edge: &Edge| edge.ends[0] + edge.ends[1];
        let axis = Aabb::around(edges.iter().step_by(edges.len() / 64 + 1).map(middle)).size().imax();
        let half = edges.len() / 2;
        edges.select_nth_unstable_by(half, |a, b| middle(a)[axis].total_cmp(&middle(b)[axis]));
        let (low, high) = edges.split_at_mut(half);
        build(nodes, low, first, deadline)?.union(&build(nodes, high, first + half, deadline)?)
    };
    nodes[own].bounds = bounds;
    nodes[own].skip = nodes.len() as u32;
    Ok(bounds)
}
