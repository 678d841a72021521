"""The solutions of a request before any constraint: paths, spanning trees and subsets."""
