//! The rotation system of a straight-line drawing, with exact geometric tests.
//!
//! A line sweeps along the drawing's longer axis and keeps the edges that it cuts in order. Two that
//! cross are neighbours there before the first crossing (M. Shamos and D. Hoey, 1976), so the test
//! takes O(E·log E) time.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::orientation::crossing;
use crate::{Error, ErrorKind, Result};

type Point = [f64; 2];

/// Within these magnitudes the orientation test neither overflows nor underflows.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// The indices of the edges at each vertex, in cyclic order, if the drawing has no crossing.
pub(super) fn rotations(points: &[Point], edges: &[(usize, usize)]) -> Result<Vec<Vec<usize>>> {
    let is_valid = |x: &f64| *x == 0.0 || MAGNITUDES.contains(&x.abs());
    if let Some(vertex) = points.iter().position(|point| !point.iter().all(is_valid)) {
        return Err(Error::invalid(format!(
            "vertex {vertex} is at {:?}; a coordinate must be 0, or from 1e-100 to 1e100 in magnitude",
            points[vertex]
        )));
    }
    let points = &longer_axis_first(points);
    let sorted = sorted_if_distinct(points)?;
    let mut rotations = vec![Vec::new(); points.len()];
    for (edge, &(u, v)) in edges.iter().enumerate() {
        rotations[u].push(edge);
        rotations[v].push(edge);
    }
    check_no_crossing(points, edges, &sorted, &rotations)?;
    for (vertex, rotation) in rotations.iter_mut().enumerate() {
        let centre = points[vertex];
        let end = |edge: usize| points[edges[edge].0 ^ edges[edge].1 ^ vertex];
        rotation.sort_by(|&a, &b| {
            let halves = order(end(a), centre).cmp(&order(end(b), centre));
            halves.then_with(|| turn(centre, end(b), end(a)))
        });
    }
    Ok(rotations)
}

fn longer_axis_first(points: &[Point]) -> Vec<Point> {
    let [width, height] = [0, 1].map(|axis| {
        let values = points.iter().map(|point| point[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    });
    let mirror = |&[x, y]: &Point| if height > width { [y, x] } else { [x, y] };
    points.iter().map(mirror).collect()
}

/// Lexicographic order, which along any line is the order of position.
fn order(a: Point, b: Point) -> Ordering {
    a.partial_cmp(&b).expect("coordinates are finite")
}

/// `Greater` if the path a, b, c turns left.
fn turn(a: Point, b: Point, c: Point) -> Ordering {
    let [a, b, c] = [a, b, c].map(|[x, y]| robust::Coord { x, y });
    let area = robust::orient2d(a, b, c);
    area.partial_cmp(&0.0).expect("coordinates are in range")
}

fn sorted_if_distinct(points: &[Point]) -> Result<Vec<usize>> {
    let mut sorted: Vec<usize> = (0..points.len()).collect();
    sorted.sort_by(|&u, &v| order(points[u], points[v]));
    match sorted.windows(2).find(|pair| points[pair[0]] == points[pair[1]]) {
        Some(&[u, v]) => {
            let message = format!("the embedding is not planar: vertices {u} and {v} coincide");
            Err(Error::new(ErrorKind::NotPlanar, message))
        }
        _ => Ok(sorted),
    }
}

/// An edge, with its ends in lexicographic order.
#[derive(Clone, Copy)]
struct Segment {
    ends: [Point; 2],
    edge: (usize, usize),
}

/// From bottom to top, among segments that the sweep line cuts and that have not crossed behind it.
impl Ord for Segment {
    fn cmp(&self, other: &Self) -> Ordering {
        let side =
            |[a, b]: [Point; 2], [c, d]: [Point; 2]| turn(a, b, c).then_with(|| turn(a, b, d));
        if is_wholly_below(self.ends, other.ends) {
            Ordering::Less
        } else if is_wholly_below(other.ends, self.ends) {
            Ordering::Greater
        } else if self.edge == other.edge {
            Ordering::Equal
        } else if self.ends[0] <= other.ends[0] {
            side(self.ends, other.ends).reverse().then(self.edge.cmp(&other.edge))
        } else {
            side(other.ends, self.ends).then(self.edge.cmp(&other.edge))
        }
    }
}

impl PartialOrd for Segment {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Segment {
    fn eq(&self, other: &Self) -> bool {
        self.edge == other.edge
    }
}

impl Eq for Segment {}

/// `sorted` has the vertices in lexicographic order, and `incident` the edges at each.
fn check_no_crossing(
    points: &[Point],
    edges: &[(usize, usize)],
    sorted: &[usize],
    incident: &[Vec<usize>],
) -> Result<()> {
    let segment = |&index: &usize| {
        let edge = edges[index];
        let (a, b) = (points[edge.0], points[edge.1]);
        Segment { ends: if a < b { [a, b] } else { [b, a] }, edge }
    };
    let (mut cut, mut fan) = (BTreeSet::new(), Vec::new());
    for &vertex in sorted {
        let mut last_ended = None;
        for segment in incident[vertex].iter().map(segment) {
            if segment.ends[0] == points[vertex] {
                fan.push(segment);
            } else {
                cut.remove(&segment);
                last_ended = Some(segment);
            }
        }
        fan.sort_unstable();
        let Some(here) = fan.first().copied().or(last_ended) else { continue };
        let below = cut.range(..here).next_back();
        let upwards = below.into_iter().chain(&fan).chain(cut.range(here..).next());
        upwards.clone().zip(upwards.skip(1)).try_for_each(|(&a, &b)| check_apart(a, b))?;
        cut.extend(fan.drain(..));
    }
    Ok(())
}

/// For two segments that the sweep line cuts.
fn check_apart(one: Segment, other: Segment) -> Result<()> {
    let (first, second) = if one.ends[0] <= other.ends[0] { (one, other) } else { (other, one) };
    if meet(first.ends, second.ends) { Err(crossing(first.edge, second.edge)) } else { Ok(()) }
}

fn is_wholly_below([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    a[1].max(b[1]) < c[1].min(d[1])
}

/// Whether segments with a ≤ c < b share a point other than a common end.
fn meet([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    if is_wholly_below([a, b], [c, d]) || is_wholly_below([c, d], [a, b]) {
        return false;
    }
    match (turn(a, b, c), turn(a, b, d)) {
        (Ordering::Equal, Ordering::Equal) => true,
        _ if a == c || b == d => false,
        (first, second) => first != second && turn(c, d, a) != turn(c, d, b),
    }
}
