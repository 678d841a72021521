//! The packed arrays of atomic.proto.

use tonic::Status;

use crate::pb::{Proof, Rows, SolveResult};
use crate::search::Answer;

/// Unpacks i32s that must each be from 0 to below `limit`.
pub fn ids(data: &[u8], limit: usize) -> Result<Vec<usize>, Status> {
    let id = |bytes: &[u8; 4]| match usize::try_from(i32::from_le_bytes(*bytes)) {
        Ok(id) if id < limit => Ok(id),
        _ => Err(Status::invalid_argument("an id that is out of range")),
    };
    data.as_chunks().0.iter().map(id).collect()
}

pub fn floats(data: &[u8]) -> Vec<f64> {
    let chunks = data.as_chunks().0.iter();
    chunks.map(|bytes| f64::from_le_bytes(*bytes)).collect()
}

/// Unpacks `count` lists of arcs.
pub fn lists(rows: &Rows, count: usize, arcs: usize) -> Result<Vec<Vec<usize>>, Status> {
    let mut items = ids(&rows.items, arcs)?.into_iter();
    let mut lengths = ids(&rows.lengths, items.len() + 1)?;
    lengths.resize(count, 0);
    if lengths.iter().sum::<usize>() != items.len() {
        return Err(Status::invalid_argument(
            "lists whose lengths do not add up to their items",
        ));
    }
    let next = |length| items.by_ref().take(length).collect();
    Ok(lengths.into_iter().map(next).collect())
}

pub fn append(result: &mut SolveResult, answer: Answer) {
    let (path, proof, bound) = match answer {
        Answer::Optimal(path) => (path, Proof::Optimal, 0.0),
        Answer::AtLeast(bound) => (vec![], Proof::LowerBound, bound),
        Answer::Infeasible => (vec![], Proof::Infeasible, 0.0),
        Answer::Unknown => (vec![], Proof::Nothing, 0.0),
    };
    result.found.push(u8::from(proof == Proof::Optimal));
    result.proofs.push(proof as u8);
    result.lower_bounds.extend(bound.to_le_bytes());
    let rows = result.solutions.get_or_insert_default();
    rows.lengths.extend((path.len() as i32).to_le_bytes());
    rows.items
        .extend(path.iter().flat_map(|&arc| (arc as i32).to_le_bytes()));
}
