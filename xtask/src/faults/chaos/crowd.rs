//! Draws operations on a few addresses, so that they collide.

use std::cell::RefCell;

use anyhow::Result;
use fastrand::Rng;
use uuid::Uuid;

use crate::faults::caller::new_password;
use crate::faults::mailbox::Transport;
use crate::faults::operation::Operation;
use crate::faults::site::{MEMBER, ROLES, Site, TABLOS};

const ADDRESSES: usize = 6;
/// A client with a password is of little use for links. At each draw, this many in 100 make way.
const RETIREMENT_PERCENT: u8 = 35;
/// This many draws in 100 are on one of two addresses of [`Site::new_person`].
const PEOPLE_PERCENT: u8 = 20;

pub struct Crowd<'a> {
    site: &'a Site,
    transport: Transport,
    addresses: RefCell<Vec<String>>,
    people: RefCell<[String; 2]>,
}

impl<'a> Crowd<'a> {
    pub fn new(site: &'a Site, transport: Transport) -> Self {
        Self {
            site,
            transport,
            addresses: RefCell::new((0..ADDRESSES).map(|_| site.new_address()).collect()),
            people: RefCell::new([site.new_person(), site.new_person()]),
        }
    }

    pub async fn draw(&self, rng: &mut Rng) -> Result<Operation> {
        let is_on_person = rng.u8(..100) < PEOPLE_PERCENT;
        loop {
            let drawn = match is_on_person {
                true => self.operation_on_person(rng).await?,
                false => self.operation_on(self.address(rng).await?, rng).await?,
            };
            if let Some(operation) = drawn {
                return Ok(operation);
            }
        }
    }

    /// A person starts as a client, whose account a flush may delete, and may sign up and be invited as a member.
    async fn operation_on_person(&self, rng: &mut Rng) -> Result<Option<Operation>> {
        let (site, place, tablo) = (self.site, rng.usize(..2), TABLOS[rng.usize(..2)]);
        let email = self.people.borrow()[place].clone();
        let access_token = site.access_token(&email).await?;
        Ok(match rng.u8(..100) {
            0..28 => Some(Operation::Invite { email, tablo }),
            28..46 => {
                let invite_id = mostly_first(site.invite_ids(&email, tablo).await?, rng);
                invite_id.map(|invite_id| Operation::Cancel { email, tablo, invite_id })
            }
            46..58 => site.user_id(&email).await?.map(|user_id| Operation::Remove { email, tablo, user_id }),
            58..80 => mostly_first(site.mailbox.tokens(&email).into_iter().rev().collect(), rng)
                .zip(access_token)
                .map(|(token, access_token)| Operation::Accept { email, token, access_token }),
            80..88 => access_token.map(|access_token| Operation::PromoteSelf { email, access_token }),
            88..98 => Some(Operation::Flush { email }),
            _ => {
                self.people.borrow_mut()[place] = site.new_person();
                None
            }
        })
    }

    async fn address(&self, rng: &mut Rng) -> Result<String> {
        let place = rng.usize(..ADDRESSES);
        let email = self.addresses.borrow()[place].clone();
        let has_password = "select from witness.passwords where email = $1 limit 1";
        if rng.u8(..100) < RETIREMENT_PERCENT
            && self.site.db.query_opt(has_password, &[&email]).await?.is_some()
        {
            self.addresses.borrow_mut()[place] = self.site.new_address();
        }
        Ok(email)
    }

    /// Draws no more on an address that has an account, and gives the account. Requests under way still race.
    async fn retire(&self, email: &str) -> Result<Option<Uuid>> {
        let user_id = self.site.user_id(email).await?;
        if let Some(place) =
            self.addresses.borrow_mut().iter_mut().find(|it| *it == email && user_id.is_some())
        {
            *place = self.site.new_address();
        }
        Ok(user_id)
    }

    /// `None` when the address has nothing yet for the operation to act on.
    async fn operation_on(&self, email: String, rng: &mut Rng) -> Result<Option<Operation>> {
        let (site, tablo) = (self.site, TABLOS[rng.usize(..TABLOS.len())]);
        let invite_id = mostly_first(site.invite_ids(&email, tablo).await?, rng);
        let token = mostly_first(site.mailbox.tokens(&email).into_iter().rev().collect(), rng);
        Ok(match rng.u8(..116) {
            0..15 => Some(Operation::Invite { email, tablo }),
            15..20 => {
                // In any order, which is what would deadlock without one order of locks.
                let mut emails = [&self.addresses.borrow()[..], &[MEMBER.to_owned()]].concat();
                rng.shuffle(&mut emails);
                emails.truncate(rng.usize(2..=ADDRESSES));
                Some(Operation::Bulk { emails, tablo })
            }
            20..34 => invite_id.map(|invite_id| Operation::Resend { email, tablo, invite_id }),
            34..50 => invite_id.map(|invite_id| Operation::Cancel { email, tablo, invite_id }),
            50..58 => site.user_id(&email).await?.map(|user_id| Operation::Remove { email, tablo, user_id }),
            58..70 => {
                if let Some(token) = &token {
                    site.expire(token).await?;
                }
                token.map(|token| Operation::Renew { email, token })
            }
            70..92 => token.map(|token| Operation::SetPassword { email, token, password: new_password() }),
            92..96 => invite_id.map(|_| Operation::ForgotPassword { email, password: new_password() }),
            96..102 => site.user_id(&email).await?.map(|user_id| Operation::Change {
                email,
                tablo,
                user_id,
                role: ROLES[rng.usize(..ROLES.len())],
            }),
            102..108 => {
                match invite_id.filter(|_| rng.bool()) {
                    Some(invite_id) => site.age(invite_id).await?,
                    None => site.end_access_in(0, &email, tablo).await?,
                }
                Some(Operation::Flush { email })
            }
            108 => self.retire(&email).await?.map(|user_id| Operation::Erase { email, user_id }),
            109 => self.retire(&email).await?.map(|user_id| Operation::Promote { email, user_id }),
            _ if self.transport == Transport::Resend => {
                let letter = rng.choice(site.mailbox.letters(|letter| letter.email == email));
                letter.and_then(|letter| letter.bounce).map(|event| Operation::Webhook { email, event })
            }
            _ => None,
        })
    }
}

/// People mostly act on the newest invite or mail, and now and then on a stale one.
fn mostly_first<T>(items: Vec<T>, rng: &mut Rng) -> Option<T> {
    if rng.u8(..4) == 0 { rng.choice(items) } else { items.into_iter().next() }
}
