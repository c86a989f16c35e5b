//! The variants and constants that are in scope around a handler, for a warning alone.
//!
//! A macro cannot ask rustc what a name means, so this reads the handler's file. What it cannot see
//! there, it does not know.

use std::collections::{BTreeMap, HashMap};
use std::sync::{LazyLock, Mutex, PoisonError};

use proc_macro2::{Ident, TokenTree};
use syn::visit::{self, Visit};
use syn::{Item, ItemUse, Stmt, UseTree};

#[derive(Clone, Default)]
pub struct Surroundings {
    /// For each name, the path that a head needs for it. A function's own constant has none.
    pub paths: BTreeMap<String, Option<String>>,
    /// The enums whose variants are all imported.
    globs: Vec<String>,
    /// One of them is declared in another file.
    pub has_unknown_variants: bool,
}

/// What a file says, as plain data that can outlive one use of the macro.
#[derive(Default)]
struct Summary {
    /// The variants with no fields, by the name of their enum.
    variants: HashMap<String, Vec<String>>,
    /// `None` for a name that several handlers with different surroundings have.
    handlers: HashMap<String, Option<Surroundings>>,
}

/// The surroundings of a handler, with its own imports.
pub fn of(handler: &Ident, imports: &[ItemUse]) -> Surroundings {
    // A file may hold hundreds of handlers, and is parsed for the first only.
    static LAST_FILE: LazyLock<Mutex<(String, Summary)>> = LazyLock::new(Mutex::default);
    let text = handler.span().local_file().and_then(|path| std::fs::read_to_string(path).ok());
    let text = text.unwrap_or_default();
    let mut last_file = LAST_FILE.lock().unwrap_or_else(PoisonError::into_inner);
    if last_file.0 != text {
        let mut reader = Reader::default();
        syn::parse_file(&text).iter().for_each(|file| reader.visit_file(file));
        *last_file = (text, reader.summary);
    }
    let (_, summary) = &*last_file;

    let mut found = summary.handlers.get(&handler.to_string()).cloned().flatten().unwrap_or_default();
    imports.iter().for_each(|import| found.import(&import.tree, ""));
    for name in std::mem::take(&mut found.globs) {
        match summary.variants.get(name.rsplit("::").next().unwrap_or_default()) {
            Some(variants) => {
                found.paths.extend(variants.iter().map(|it| (it.clone(), Some(format!("{name}::{it}")))))
            }
            None => found.has_unknown_variants = true,
        }
    }
    found
}

fn is_type(path: &str) -> bool {
    path.rsplit("::").next().is_some_and(|name| name.starts_with(char::is_uppercase))
}

impl Surroundings {
    fn add(&mut self, item: &Item, is_in_module: bool) {
        match item {
            Item::Use(import) => self.import(&import.tree, ""),
            Item::Const(syn::ItemConst { ident, .. }) => {
                self.paths.insert(ident.to_string(), is_in_module.then(|| format!("self::{ident}")));
            }
            _ => {}
        }
    }

    fn import(&mut self, tree: &UseTree, parent: &str) {
        let below =
            |name: &Ident| if parent.is_empty() { name.to_string() } else { format!("{parent}::{name}") };
        let (original, name) = match tree {
            UseTree::Path(path) => return self.import(&path.tree, &below(&path.ident)),
            UseTree::Group(group) => return group.items.iter().for_each(|item| self.import(item, parent)),
            UseTree::Glob(_) => return self.globs.extend(is_type(parent).then(|| parent.to_owned())),
            UseTree::Name(name) => (&name.ident, name.ident.to_string()),
            UseTree::Rename(rename) => (&rename.ident, rename.rename.to_string()),
        };
        let is_constant = name.len() > 1 && !name.contains(char::is_lowercase);
        if is_constant || is_type(parent) {
            self.paths.insert(name, Some(below(original)));
        }
    }
}

#[derive(Default)]
struct Reader {
    summary: Summary,
    scope: Surroundings,
}

impl Reader {
    fn module(&mut self, items: &[Item]) {
        let outer = std::mem::take(&mut self.scope);
        items.iter().for_each(|item| self.scope.add(item, true));
        items.iter().for_each(|item| self.visit_item(item));
        self.scope = outer;
    }
}

impl Visit<'_> for Reader {
    fn visit_file(&mut self, file: &syn::File) {
        self.module(&file.items);
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        module.content.iter().for_each(|(_, items)| self.module(items));
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let outer = self.scope.clone();
        for statement in &block.stmts {
            if let Stmt::Item(item) = statement {
                self.scope.add(item, false);
            }
        }
        visit::visit_block(self, block);
        self.scope = outer;
    }

    fn visit_item_enum(&mut self, item: &syn::ItemEnum) {
        let units = item.variants.iter().filter(|variant| variant.fields.is_empty());
        self.summary
            .variants
            .insert(item.ident.to_string(), units.map(|unit| unit.ident.to_string()).collect());
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let is_keyword = |token: &TokenTree| matches!(token, TokenTree::Ident(word) if word == "handler");
        let Some(name) = call.tokens.clone().into_iter().skip_while(|token| !is_keyword(token)).nth(1) else {
            return;
        };
        let known = self.summary.handlers.entry(name.to_string()).or_insert_with(|| Some(self.scope.clone()));
        known.take_if(|known| known.paths != self.scope.paths || known.globs != self.scope.globs);
    }
}
