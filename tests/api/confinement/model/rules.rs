//! The model: what a guest may read and write, by the rules of docs/confinement.md.

use std::collections::{BTreeMap, BTreeSet};

/// The guest's role in the tablos 0 to 4.
pub const ROLES: [&str; 5] = ["commenter", "commenter", "commenter", "viewer", "viewer"];

pub type Tablos = BTreeSet<usize>;

/// Table 0 holds the tablos.
pub struct Model(pub Vec<Table>);

pub struct Table {
    pub kind: Kind,
    pub condition: Condition,
    pub keys: Vec<Key>,
    pub rows: BTreeMap<usize, Row>,
    pub rule: Option<Rule>,
    pub tenancy: Tenancy,
    /// A second key to the table of tenants, as to a supplier.
    pub has_partner: bool,
}

/// How a row says which tenant it is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tenancy {
    /// The app has one tenant, so `org` is a column like any other.
    Single,
    /// `org`, with no key.
    Named,
    /// `org`, a key to the table of tenants.
    Keyed,
    /// Such a key under another name.
    Renamed,
    /// A required key to a space, which has `org`.
    ThroughSpace,
    /// A person's row in the table of members.
    Membership,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Tablos,
    /// Shared by keys that lead to a tablo.
    Own,
    /// Shared by a key that leads to a referenced table.
    Tenants,
    /// Shared by keys of both sorts.
    Mixed,
    Referenced,
    People,
    Lookup,
    Empty,
    Shut,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Condition {
    None,
    NotHidden,
    /// `org = tablo.org`.
    SameOrg,
}

pub struct Key {
    /// Two make it polymorphic.
    pub parents: Vec<usize>,
    pub is_link: bool,
    pub is_via: bool,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub is_hidden: bool,
    pub is_guests: bool,
    pub org: u8,
    pub partner: u8,
    pub pointers: Vec<Option<Pointer>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pointer {
    /// A place in the key's `parents`. One past the end meets no link.
    pub choice: usize,
    pub id: usize,
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub needs_role: bool,
    pub has_author: bool,
}

/// An insert has no `id`, and a delete no `row`.
#[derive(Debug)]
pub struct Write {
    pub table: usize,
    pub id: Option<usize>,
    pub row: Option<Row>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Refused,
    /// A key only equals an ancestor's, or leads into a circle of referenced tables. It may pass if it shows nothing.
    Either,
    Allowed,
}

impl Model {
    /// Pairs of a table and a row's id.
    pub fn visible_rows(&self) -> BTreeSet<(usize, usize)> {
        let all =
            self.0.iter().enumerate().flat_map(|(table, each)| each.rows.keys().map(move |id| (table, *id)));
        all.filter(|(table, id)| !self.seen_through(*table, *id).is_empty()).collect()
    }

    /// The tablos through which the guest sees the row.
    pub fn seen_through(&self, table: usize, id: usize) -> Tablos {
        let Some(row) = self.0[table].rows.get(&id) else { return Tablos::new() };
        match self.0[table].kind {
            Kind::Tablos => self.passing(table, row, Tablos::from_iter((id < ROLES.len()).then_some(id))),
            Kind::Own | Kind::Tenants | Kind::Mixed => {
                let own = self.belongs_to(table, row);
                if own.is_empty() {
                    self.via(table, row).into_iter().flat_map(|(_, tablos)| tablos).collect()
                } else {
                    own
                }
            }
            Kind::People if row.is_guests => (0..ROLES.len()).collect(),
            Kind::Referenced | Kind::People => self.pointed_from(table, id, false, &[]),
            Kind::Lookup if self.has_any_tablo() => self.passing(table, row, (0..ROLES.len()).collect()),
            Kind::Lookup | Kind::Empty | Kind::Shut => Tablos::new(),
        }
    }

    /// The tablos of a visible row, unless it is the whole tenant's.
    pub fn belongs_to(&self, table: usize, row: &Row) -> Tablos {
        let leads_to_tablo = |parent: usize| matches!(self.0[parent].kind, Kind::Tablos | Kind::Own);
        self.via(table, row)
            .into_iter()
            .filter(|(parent, _)| leads_to_tablo(*parent))
            .flat_map(|(_, tablos)| tablos)
            .collect()
    }

    pub fn verdict(&self, write: &Write) -> Verdict {
        let (table, rule) = (&self.0[write.table], self.0[write.table].rule.unwrap());
        let old = write.id.map(|id| &table.rows[&id]);
        let versions: Vec<&Row> = old.into_iter().chain(&write.row).collect();
        let tablos = self.belongs_to(write.table, versions[0]);
        let (Some(&tablo), 1) = (tablos.first(), tablos.len()) else { return Verdict::Refused };
        if versions
            .iter()
            .any(|row| self.belongs_to(write.table, row) != tablos || (rule.has_author && !row.is_guests))
            || (rule.needs_role && ROLES[tablo] != "commenter")
            || (write.row.is_none() && !rule.has_author)
        {
            return Verdict::Refused;
        }
        let Some(new) = &write.row else { return Verdict::Allowed };
        if table.has_partner
            && old.is_none_or(|old| old.partner != new.partner)
            && new.partner != self.0[0].rows[&tablo].org
        {
            return Verdict::Refused;
        }
        let is_changed = |key: &usize| {
            new.pointers[*key].is_some() && old.is_none_or(|old| old.pointers[*key] != new.pointers[*key])
        };
        let verdict_on = |key: usize| match self.target(write.table, new, key) {
            Some((parent, id)) if self.seen_through(parent, id).contains(&tablo) => {
                if self.is_in_circle(parent) { Verdict::Either } else { Verdict::Allowed }
            }
            Some(target)
                if !matches!(self.0[target.0].kind, Kind::Referenced | Kind::People)
                    && self.an_ancestor_points_to(write.table, new, target) =>
            {
                Verdict::Either
            }
            _ => Verdict::Refused,
        };
        (0..table.keys.len()).filter(is_changed).map(verdict_on).min().unwrap_or(Verdict::Allowed)
    }

    /// The rows that point to this one, each with its table and its key.
    pub fn pointers_to(&self, table: usize, id: usize) -> Vec<(usize, usize, &Key)> {
        let mut found = Vec::new();
        for (source, each) in self.0.iter().enumerate() {
            for (source_id, row) in &each.rows {
                let keys = each
                    .keys
                    .iter()
                    .enumerate()
                    .filter(|(key, _)| self.target(source, row, *key) == Some((table, id)));
                found.extend(keys.map(|(_, key)| (source, *source_id, key)));
            }
        }
        found
    }

    /// The parent and its tablos for each `via` that is set. Empty unless the row is visible.
    fn via(&self, table: usize, row: &Row) -> Vec<(usize, Tablos)> {
        let keys = self.0[table]
            .keys
            .iter()
            .enumerate()
            .filter(|(place, key)| key.is_via && row.pointers[*place].is_some());
        let parents = keys.map(|(place, _)| {
            let (parent, id) = self.target(table, row, place)?;
            let tablos = match self.0[parent].kind {
                Kind::Referenced => self.pointed_from(parent, id, true, &[]),
                _ => self.seen_through(parent, id),
            };
            Some((parent, self.passing(table, row, tablos))).filter(|(_, tablos)| !tablos.is_empty())
        });
        parents.collect::<Option<_>>().unwrap_or_default()
    }

    /// With `is_on_chain`, only the tablo's own row and referenced rows count as pointers.
    fn pointed_from(&self, table: usize, id: usize, is_on_chain: bool, visited: &[usize]) -> Tablos {
        let visited = [visited, &[table]].concat();
        let tablos = self.pointers_to(table, id).into_iter().flat_map(|(source, source_id, _)| {
            match self.0[source].kind {
                Kind::Tablos => self.seen_through(source, source_id),
                Kind::Referenced if !visited.contains(&source) => {
                    self.pointed_from(source, source_id, is_on_chain, &visited)
                }
                Kind::Own | Kind::Mixed if !is_on_chain => {
                    self.belongs_to(source, &self.0[source].rows[&source_id])
                }
                _ => Tablos::new(),
            }
        });
        self.passing(table, &self.0[table].rows[&id], tablos.collect())
    }

    /// Those of the tablos for which the row is the tenant's, and meets its table's `only_when`.
    fn passing(&self, table: usize, row: &Row, mut tablos: Tablos) -> Tablos {
        let Table { kind, tenancy, has_partner, .. } = self.0[table];
        let partner_counts =
            has_partner && matches!(kind, Kind::Referenced | Kind::People) && tenancy != Tenancy::Membership;
        if tenancy != Tenancy::Single && kind != Kind::Lookup {
            tablos.retain(|tablo| {
                let org = self.0[0].rows[tablo].org;
                row.org == org && (!partner_counts || row.partner == org)
            });
        }
        tablos.retain(|tablo| match self.0[table].condition {
            Condition::None => true,
            Condition::NotHidden => !row.is_hidden,
            Condition::SameOrg => row.org == self.0[0].rows[tablo].org,
        });
        tablos
    }

    /// A model has at most two referenced tables.
    fn is_in_circle(&self, table: usize) -> bool {
        let points = |from: usize, to: usize| {
            self.0[from].kind == Kind::Referenced
                && self.0[from].keys.iter().any(|key| key.parents.contains(&to))
        };
        (0..self.0.len()).any(|other| other != table && points(table, other) && points(other, table))
    }

    fn has_any_tablo(&self) -> bool {
        (0..ROLES.len()).any(|tablo| !self.seen_through(0, tablo).is_empty())
    }

    fn an_ancestor_points_to(&self, table: usize, row: &Row, target: (usize, usize)) -> bool {
        let via = (0..row.pointers.len()).filter(|key| self.0[table].keys[*key].is_via);
        via.filter_map(|key| self.target(table, row, key)).any(|(parent, id)| {
            self.0[parent].rows.get(&id).is_some_and(|above| {
                (0..above.pointers.len()).any(|key| self.target(parent, above, key) == Some(target))
                    || self.an_ancestor_points_to(parent, above, target)
            })
        })
    }

    fn target(&self, table: usize, row: &Row, key: usize) -> Option<(usize, usize)> {
        let Pointer { choice, id } = row.pointers[key]?;
        Some((*self.0[table].keys[key].parents.get(choice)?, id))
    }
}
