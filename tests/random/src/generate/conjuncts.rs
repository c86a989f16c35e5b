//! Templates for guards and bodies. `$nat` and `$nat2` stand for variables of the heads, by the names of
//! their types, and `$new` for a name that the template binds. None panics if it runs from the left.

/// Once one of these holds, no equation makes it false.
pub const LASTING: &[&str] = &[
    // Keys and equations.
    "$nat == $nat2",
    "$nat == $nat2 + 1",
    "$nat + $nat2 == 3",
    "$nat.wrapping_add(Step::STEP) == $nat2",
    "$int - $int2 == Step::STEP",
    "$int == -$int2 + 1",
    "$int == i64::from($nat)",
    "$nat != 0 && $nat2 == 3 / $nat",
    "$nat > 0 && $nat - 1 == $nat2",
    "$nat < $nat2 && $nat3 == $nat2 - $nat",
    "$nat == Default::default()",
    "$hour == $hour2 + 1",
    "$hour == Hour($nat)",
    "$list == [$nat]",
    "$list == [$nat, $nat2]",
    "$list[0] == $nat",
    // Ranges.
    "$nat < $nat2",
    "$nat >= $nat2",
    "!($nat > $nat2)",
    "$nat > 0 && $nat >= $nat2",
    "$nat <= 2 && $nat < $nat2 && $nat >= $nat3",
    "$nat < $nat2 && $nat >= $nat2 - 1",
    "$nat2 > $nat && $nat2 - 1 <= $nat",
    "($nat2..$nat2 + 2).contains(&$nat)",
    "(1..=$nat2).contains(&$nat)",
    "($int2..).contains(&$int)",
    "$int <= $int2 + 1",
    "$hour < $hour2",
    "$hour >= $hour2 + 1",
    "$text < $text2",
    "$text >= $nat.to_string()",
    // A `let` whose type comes from a later use.
    "let $new = 1 << ($nat + 29) && $new > 0 && (is_wide($new) || $nat2 == 0)",
    "let Ok($new) = $text.parse() && is_within($nat, $new)",
    "let Ok($new) = $text.parse() && $nat == $new",
    "let Ok($new) = $text.parse() && $nat <= $new",
    "let $new = 1 && $nat2 != 3 && $nat == $new",
    "let $new = $record.key && $nat == $new",
    "let Some($new) = $list.last() && $nat == *$new",
    "let $new = Default::default() && $text != $new && String::is_empty(&$new)",
    // Temporaries.
    "$text == $nat.to_string().as_str()",
    "$text == value($name).as_str()",
    "$record.label == format!(\"{}\", $nat).trim()",
    // Fields, and the user's own operators.
    "$record.key == $nat",
    "$record.key == $record2.key + 1",
    "$record.label == $text",
    "$user.level > 0",
    "$user.level == $nat",
    "$user.level == $user2.level",
    "$nat > $user.level",
    "$user == $user2",
    "$amount.unit == $amount2.unit && $amount < $amount2",
    "$amount.unit == $amount2.unit && $amount == $amount2",
    "$nat == $amount.unit && $nat == $amount2.unit && $amount >= $amount2",
    "$flag",
    "($flag || $nat > 1)",
    // Logical variables.
    "$number = $number2",
    "$number = $int",
    "bound($number)",
    "value($number) == $int",
    "value($number) + 1 == $int",
    "value($number) < $int",
    "value($number) > value($number2)",
    "[$number, $number2].iter().all(|x| value(x) >= 0)",
    "$int == [$number].iter().map(|x| value(x)).sum()",
    "$name = $text",
    "$tree = $tree2",
    "$tree = Tree::Wrap($tree2)",
    "ground($tree)",
    "let Tree::Leaf($new) = value($tree) && $new == $nat",
    "$ticket.reply = $number",
    "bound($ticket.reply)",
    "value($slot.0)",
    "$slot.1 == $nat",
];

/// An equation can make one of these false.
pub const LAPSING: &[&str] = &[
    "!bound($number)",
    "!($number = $number2)",
    "!ground($tree)",
    "!($tree = $tree2)",
    "!bound($ticket.reply)",
];

/// Each is a guard, and a number for the body to record. The type of the `let` comes from one of the two.
pub const SHARED_WITH_BODY: &[(&str, &str)] = &[
    ("let $new = 1 << ($nat + 29) && $new > 0", "digest($new)"),
    ("let $new = 1 << ($nat + 29) && is_wide($new)", "u32::from($new > 0)"),
    ("let Ok($new) = $text.parse()", "$new"),
    ("let $new = $record.label.trim()", "$new.len() as u32"),
    ("$user.id < 9", "$user.level"),
];

/// Each is a guard, and a condition of an absent head that it protects.
pub const PROTECTING: &[(&str, &str)] =
    &[("$nat != 0", "$own == 3 / $nat"), ("$nat > 0", "$own >= $nat - 1")];

pub const EQUATIONS: &[&str] = &[
    "$number = $number2",
    "$number = $int",
    "$number = 1",
    "$name = $text",
    "$tree = $tree2",
    "$tree = Tree::Leaf($nat)",
    "$slot.0 = true",
];
