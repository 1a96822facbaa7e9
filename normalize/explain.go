package normalize

// A Step is one rule's change to a URL on the way to its key.
type Step struct {
	Rule          string // the name of one of the [Rules], or "drop-param" or "purell"
	Before, After string
}

// Explain returns what [Normalizer.Key] does, and the steps that lead from value to the key.
func (n *Normalizer) Explain(value string) (key string, steps []Step, err error) {
	if key, err = n.Key(value); err != nil {
		return "", nil, err
	}
	t := trail{current: value}
	t.add(ruleTrim.String(), string(Trim([]byte(value))))
	if !n.rules.has(ruleSyntax) {
		t.add("purell", key)
		return key, t.steps, nil
	}
	for range maxWrappers + 1 {
		d := n.explainRewrites(&t)
		if t.current == key {
			break
		}
		_, target, rule := n.unwrapOnce(&d)
		t.add(rule.String(), string(target))
	}
	return key, t.steps, nil
}

// A trail collects the steps that change something.
type trail struct {
	current string
	steps   []Step
}

func (t *trail) add(rule, after string) {
	if after != t.current {
		t.steps = append(t.steps, Step{Rule: rule, Before: t.current, After: after})
		t.current = after
	}
}

// explainOrder lists the rules so that each comes after those that can make work for it.
var explainOrder = [...]ruleSet{
	ruleSyntax, ruleHost, rulePort, ruleEscapes, ruleDotSegments, ruleFragment, ruleHostDot,
	ruleMarks, rulePlus, ruleEntities, ruleTracking, ruleDropParam, ruleSession, ruleEmptyQuery,
	ruleSortQuery, ruleScheme, ruleWWW, ruleUserinfo, ruleRoute, ruleSlashes, ruleIndex, ruleAMP,
}

// explainRewrites takes a valid URL as far as it goes without unwrapping. It makes the key again
// and again, with one more rule each time, so the code it explains is the code that makes keys,
// and that code needs no hooks.
func (n *Normalizer) explainRewrites(t *trail) (d draft) {
	strict := *n
	strict.rules &^= ruleAddScheme
	if value := []byte(t.current); strict.parse(&d, value) != nil {
		t.add(ruleSyntax.String(), string(trimControls(appendJoined(nil, value))))
		t.add(ruleAddScheme.String(), "https://"+string(trimSlashes([]byte(t.current))))
	}
	value := []byte(t.current)
	partial := *n
	partial.rules = 0
	for _, rule := range explainOrder {
		partial.rules |= n.rules & rule
		d = draft{}
		if partial.parse(&d, value) == nil && d.isWeb() {
			partial.rewrite(&d)
		}
		t.add(rule.String(), string(d.buf))
	}
	return d
}
