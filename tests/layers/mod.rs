//! The folders of src/ keep their order, and no files use each other in a circle.
//!
//! A file uses another if it names something that the other defines, through whatever re-exports. A parent's `mod` and
//! `pub use` lines do not count, nor does code under `#[cfg(test)]`. A method call names no file, and is not seen.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// Each uses only those before it.
const ORDER: &str = "error limits order deadline geometry vehicle trajectory world affine problem verify optimise planner \
                     scenario requests fleet adjust estimate track pilot simulate files bindings server cli";

/// The segments of a path, such as `world`, `grid`.
type Name = Vec<String>;
/// For each file, those that it uses. Both are given as `world::grid`.
type Graph = BTreeMap<String, BTreeSet<String>>;

#[derive(Default)]
struct File {
    /// What each name that a `use` brings in stands for.
    imports: BTreeMap<String, Name>,
    /// Every path in the code, and whether it is in a `pub use`.
    paths: Vec<(Name, bool)>,
}

impl File {
    fn scan(&mut self, code: TokenStream) {
        let tokens: Vec<TokenTree> = code.into_iter().collect();
        let (mut at, mut is_public) = (0, false);
        while let Some(token) = tokens.get(at) {
            at += 1;
            match token {
                TokenTree::Group(group) if group.stream().to_string().replace(' ', "") == "cfg(test)" => {
                    let is_end = |token: &TokenTree| is(token, ";") || braced(token).is_some();
                    at += tokens[at..].iter().position(is_end).unwrap() + 1;
                }
                TokenTree::Group(group) => self.scan(group.stream()),
                _ if is(token, "use") => at += self.path(&tokens[at..], Vec::new(), Some(is_public)),
                TokenTree::Ident(_) if starts_with_colons(&tokens[at..]) => {
                    at += self.path(&tokens[at - 1..], Vec::new(), None) - 1;
                }
                _ => {}
            }
            is_public = is(token, "pub") || (is_public && matches!(token, TokenTree::Group(_)));
        }
    }

    /// Reads a path, or in a `use` (which is public or not) a tree of them. Returns the number of tokens read.
    fn path(&mut self, tokens: &[TokenTree], mut path: Name, in_use: Option<bool>) -> usize {
        if let Some(branches) = braced(&tokens[0]) {
            for branch in branches.split(|token| is(token, ",")).filter(|branch| !branch.is_empty()) {
                self.path(branch, path.clone(), in_use);
            }
            return 1;
        }
        if !is(&tokens[0], "self") {
            path.push(tokens[0].to_string());
        }
        if starts_with_colons(&tokens[1..]) {
            return 3 + self.path(&tokens[3..], path, in_use);
        }
        if in_use.is_some() {
            let alias = tokens.get(1).filter(|token| is(token, "as")).map(|_| tokens[2].to_string());
            self.imports.insert(alias.unwrap_or_else(|| path.last().unwrap().clone()), path.clone());
        }
        self.paths.push((path, in_use == Some(true)));
        1
    }
}

fn is(token: &TokenTree, text: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == text
}

fn starts_with_colons(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [first, second, _, ..] if is(first, ":") && is(second, ":"))
}

fn braced(token: &TokenTree) -> Option<Vec<TokenTree>> {
    let TokenTree::Group(group) = token else { return None };
    (group.delimiter() == Delimiter::Brace).then(|| group.stream().into_iter().collect())
}

/// The file that defines what `path` names in `module`. None for another crate's item, and for a module itself.
fn definer(files: &BTreeMap<Name, File>, module: &[String], path: &[String], is_first: bool) -> Option<Name> {
    let (segment, rest) = path.split_first()?;
    let child = [module, &path[..1]].concat();
    let import = files[module].imports.get(segment);
    match segment.as_str() {
        "crate" => definer(files, &[], rest, false),
        "super" => definer(files, &module[..module.len() - 1], rest, false),
        // A function may be re-exported under the name of its own file.
        _ if files.contains_key(&child) => match import.filter(|import| rest.is_empty() && import[0] == *segment) {
            Some(import) => definer(files, module, import, true),
            None => definer(files, &child, rest, false),
        },
        _ => match import {
            Some(import) if import[0] != *segment => definer(files, module, &[import, rest].concat(), true),
            None if !is_first => Some(module.to_vec()),
            _ => None,
        },
    }
}

fn graph(sources: impl IntoIterator<Item = (Name, String)>) -> Graph {
    let mut files = BTreeMap::<Name, File>::new();
    for (module, code) in sources {
        files.entry(module).or_default().scan(code.parse().unwrap());
    }
    let uses = |module: &Name, file: &File| {
        let used = file.paths.iter().filter_map(|(path, is_exported)| {
            definer(&files, module, path, true)
                .filter(|used| used != module && !(*is_exported && used.starts_with(module)))
        });
        used.map(|used| used.join("::")).collect()
    };
    files.iter().map(|(module, file)| (module.join("::"), uses(module, file))).collect()
}

fn sources(folder: &Path, module: &[String]) -> Vec<(Name, String)> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        let own = [module, &[path.file_stem().unwrap().to_str().unwrap().into()]].concat();
        match own.last().unwrap().as_str() {
            "tests" | "main" => Vec::new(),
            _ if path.is_dir() => sources(&path, &own),
            _ if path.extension().is_none_or(|extension| extension != "rs") => Vec::new(),
            "lib" | "mod" => vec![(module.to_vec(), fs::read_to_string(path).unwrap())],
            _ => vec![(own, fs::read_to_string(path).unwrap())],
        }
    };
    fs::read_dir(folder).unwrap().flat_map(read).collect()
}

fn out_of_order(graph: &Graph) -> Vec<String> {
    let rank = |file: &str| {
        let folder = file.split("::").next().unwrap();
        ORDER.split(' ').position(|known| known == folder).unwrap_or_else(|| panic!("give `{folder}` a place in ORDER"))
    };
    let uses = graph.iter().flat_map(|(file, used)| used.iter().map(move |used| (file, used)));
    uses.filter(|(file, used)| rank(file) < rank(used)).map(|(file, used)| format!("{file} uses {used}")).collect()
}

/// Each use that lies on a circle.
fn circular(graph: &Graph) -> Vec<String> {
    let leads = |from: &String, to: &String| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![from]);
        while let Some(file) = open.pop() {
            open.extend(graph[file].iter().filter(|&used| seen.insert(used)));
        }
        seen.contains(to)
    };
    let uses = graph.iter().flat_map(|(file, used)| used.iter().map(move |used| (file, used)));
    uses.filter(|(file, used)| leads(used, file)).map(|(file, used)| format!("{file} uses {used}")).collect()
}

#[test]
fn the_folders_keep_their_order_and_no_files_form_a_circle() {
    let graph = graph(sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[]));
    assert!(graph["world::sweep"].contains("vehicle::rig"), "the sources were not understood");
    let (backwards, circular) = (out_of_order(&graph), circular(&graph));
    assert!(backwards.is_empty() && circular.is_empty(), "out of order: {backwards:#?}\nin a circle: {circular:#?}");
}

#[test]
fn faults_are_found_through_re_exports_aliases_and_macros() {
    let files = [
        ("", "pub use planner::solve;"),
        ("planner", "pub use solve::solve;"),
        ("planner solve", "use crate::world::{self, Grid}; pub fn solve(_: world::Edge) {}"),
        ("world", "pub use edge::Edge; pub(crate) use grid::Grid; #[cfg(test)] mod tests { use crate::solve; }"),
        ("world edge", "use super::{Grid as Cells}; pub struct Edge;"),
        ("world grid", "use super::index; fn f() { assert!(index::is_empty::<u8>()); }"),
        ("world index", "use super::Edge; // use super::Grid;"),
        ("world sweep", "fn f() { crate::solve() }"),
    ];
    let graph = graph(files.map(|(module, code)| (module.split_whitespace().map(Into::into).collect(), code.into())));
    assert_eq!(out_of_order(&graph), ["world::sweep uses planner::solve"]);
    assert_eq!(
        circular(&graph),
        ["world::edge uses world::grid", "world::grid uses world::index", "world::index uses world::edge"]
    );
}
