//! Label setting in A* order.
//!
//! The labels of a node are settled in order of cost, so one is worth keeping only if it uses less
//! of the metric than all before it. A cycle never does, which keeps every path elementary.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use crate::budget::Budget;

const TOLERANCE: f64 = 1e-11;

pub struct Graph {
    tails: Vec<usize>,
    heads: Vec<usize>,
    leaving: Vec<Vec<usize>>,
    entering: Vec<Vec<usize>>,
}

impl Graph {
    pub fn new(nodes: usize, tails: Vec<usize>, heads: Vec<usize>) -> Self {
        let by_node = |ends: &[usize]| {
            let mut arcs = vec![vec![]; nodes];
            for (arc, &node) in ends.iter().enumerate() {
                arcs[node].push(arc);
            }
            arcs
        };
        Self {
            leaving: by_node(&tails),
            entering: by_node(&heads),
            tails,
            heads,
        }
    }

    /// Dijkstra: the least weight from each node to `target`.
    fn distances(&self, target: usize, weights: &[f64]) -> Vec<f64> {
        let mut least = vec![f64::INFINITY; self.entering.len()];
        let mut heap = BinaryHeap::from([(first(0.0), target)]);
        least[target] = 0.0;
        while let Some((key, node)) = heap.pop() {
            if key != first(least[node]) {
                continue;
            }
            for &arc in &self.entering[node] {
                let (tail, distance) = (self.tails[arc], least[node] + weights[arc]);
                if distance < least[tail] {
                    least[tail] = distance;
                    heap.push((first(distance), tail));
                }
            }
        }
        least
    }
}

/// A key by which the least pops first. Floats that are not negative sort as their bits do.
fn first(value: f64) -> Reverse<u64> {
    Reverse(value.to_bits())
}

pub struct Problem {
    graph: Graph,
    source: usize,
    target: usize,
    values: Vec<f64>,
    limit: f64,
    use_to_go: Vec<f64>,
}

impl Problem {
    pub fn new(graph: Graph, source: usize, target: usize, values: Vec<f64>, max: f64) -> Self {
        Self {
            use_to_go: graph.distances(target, &values),
            limit: max + TOLERANCE * max.abs(),
            graph,
            source,
            target,
            values,
        }
    }

    pub fn arcs(&self) -> usize {
        self.values.len()
    }

    pub fn accepts(&self, path: &[usize]) -> bool {
        total(&self.values, path) <= self.limit
    }

    /// Sums taken from the target round otherwise than Check's, so only the target is strict.
    fn can_finish(&self, node: usize, used: f64) -> bool {
        let slack = if node == self.target { 0.0 } else { TOLERANCE };
        used + self.use_to_go[node] <= self.limit * (1.0 + slack)
    }
}

fn total(weights: &[f64], path: &[usize]) -> f64 {
    path.iter().fold(0.0, |sum, &arc| sum + weights[arc])
}

pub struct Query<'a> {
    pub prefix: &'a [usize],
    pub banned: &'a [usize],
    pub cutoff: f64,
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Optimal(Vec<usize>),
    AtLeast(f64),
    Infeasible,
    Unknown,
}

#[derive(Clone, Copy)]
struct Label {
    node: usize,
    cost: f64,
    used: f64,
    /// The label that this one extends, and by which arc.
    from: Option<(usize, usize)>,
}

/// Answers queries under one cost vector.
pub struct Search<'a> {
    problem: &'a Problem,
    costs: &'a [f64],
    cost_to_go: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, costs: &'a [f64]) -> Self {
        Self {
            cost_to_go: problem.graph.distances(problem.target, costs),
            problem,
            costs,
        }
    }

    pub fn solve(&self, query: &Query, budget: &Budget) -> Answer {
        let (problem, graph, prefix) = (self.problem, &self.problem.graph, query.prefix);
        let banned: HashSet<_> = query.banned.iter().collect();
        if prefix.iter().any(|arc| banned.contains(arc)) {
            return Answer::Infeasible;
        }
        if budget.expired() {
            return Answer::Unknown;
        }
        // The least use among each node's settled labels. No label gets back into the prefix.
        let mut record = vec![f64::INFINITY; graph.leaving.len()];
        for &arc in prefix {
            record[graph.tails[arc]] = f64::NEG_INFINITY;
        }
        let (mut labels, mut heap) = (vec![], BinaryHeap::new());
        let mut fresh = vec![Label {
            node: prefix.last().map_or(problem.source, |&a| graph.heads[a]),
            cost: total(self.costs, prefix),
            used: total(&problem.values, prefix),
            from: None,
        }];
        for step in 1_usize.. {
            for label in fresh.drain(..) {
                if label.used < record[label.node]
                    && self.promise(&label).is_finite()
                    && problem.can_finish(label.node, label.used)
                {
                    heap.push((first(self.promise(&label)), first(label.used), labels.len()));
                    labels.push(label);
                }
            }
            let Some((_, _, index)) = heap.pop() else {
                break;
            };
            let label = labels[index];
            if label.node == problem.target {
                return Answer::Optimal([prefix, &trace(&labels, index)].concat());
            }
            if self.promise(&label) >= query.cutoff || (step % 256 == 0 && budget.expired()) {
                return Answer::AtLeast(self.promise(&label));
            }
            if label.used < record[label.node] {
                record[label.node] = label.used;
                let leaving = graph.leaving[label.node].iter();
                let usable = leaving.filter(|arc| !banned.contains(arc));
                fresh.extend(usable.map(|&arc| Label {
                    node: graph.heads[arc],
                    cost: label.cost + self.costs[arc],
                    used: label.used + problem.values[arc],
                    from: Some((index, arc)),
                }));
            }
        }
        Answer::Infeasible
    }

    /// No path that extends the label costs less.
    fn promise(&self, label: &Label) -> f64 {
        label.cost + self.cost_to_go[label.node]
    }
}

fn trace(labels: &[Label], mut index: usize) -> Vec<usize> {
    let mut arcs = vec![];
    while let Some((parent, arc)) = labels[index].from {
        arcs.push(arc);
        index = parent;
    }
    arcs.reverse();
    arcs
}

#[cfg(test)]
mod tests;
