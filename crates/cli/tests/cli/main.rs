//! Drives the `evospec` binary as a user would.

mod bands;
mod batch;
mod every_method;
mod files;
mod manual;
mod oscillation;
mod pages;
mod ratio;
mod replicates;
mod scaling;
mod shell;
mod spindles;
