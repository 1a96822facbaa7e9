package job

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/normalize"
)

// SiteParams are the settings of --sites that decide what a key is, by site. They are stored as
// KeySettings are.
type SiteParams struct {
	Drop map[string][]string `json:"drop-param,omitempty"`
	Keep map[string][]string `json:"keep-param,omitempty"`
	// Digest is stored in place of those two if they outgrow maxStoredSites.
	Digest string `json:"digest,omitempty"`

	// made saves making a large table twice: before a state is opened, and after.
	made map[string]*normalize.Normalizer
}

// maxStoredSites is in bytes. A state's header has little room, and Redis is asked for the settings
// with every batch.
const maxStoredSites = 16 << 10

// normalizer returns what makes the keys of opts, with the parameters of p if that is not nil.
func (p *SiteParams) normalizer(opts normalize.Options) (n *normalize.Normalizer, err error) {
	if p == nil {
		return normalize.New(opts)
	}
	id := fmt.Sprintf("%#v", opts)
	if n = p.made[id]; n == nil {
		opts.SiteDropParams, opts.SiteKeepParams = p.Drop, p.Keep
		n, err = normalize.New(opts)
		p.made = map[string]*normalize.Normalizer{id: n}
	}
	return n, err
}

// memory returns about how many bytes reading p took, and making keys by it will. p may be nil.
func (p *SiteParams) memory() share {
	const perSetting = 320
	if p == nil {
		return share{}
	}
	return share{"--sites", int64(len(p.Drop)+len(p.Keep)) * perSetting}
}

// String describes p in a few words.
func (p *SiteParams) String() string {
	if p.Digest != "" {
		return "(a large file, with the digest " + p.Digest + ")"
	}
	return fmt.Sprintf("(%d with drop-param, %d with keep-param)", len(p.Drop), len(p.Keep))
}

// digest does not depend on the order or the letter case of anything.
func (p *SiteParams) digest() string {
	if p.Digest != "" {
		return p.Digest
	}
	var sum uint64
	for setting, sites := range map[string]map[string][]string{"drop": p.Drop, "keep": p.Keep} {
		var last []string
		var text []byte
		value := ""
		for site, patterns := range sites {
			if !slices.Equal(patterns, last) {
				last, value = patterns, joined(patterns)
			}
			text = append(append(append(append(append(text[:0], setting...), ' '), site...), ' '), value...)
			sum += xxh3.Hash(text)
		}
	}
	return fmt.Sprintf("%016x", sum)
}

func (p *SiteParams) toStore() *SiteParams {
	if p == nil {
		return nil
	}
	if len(p.Drop)+len(p.Keep) <= maxStoredSites {
		if text, _ := json.Marshal(p); len(text) <= maxStoredSites { // strings always have a JSON form
			return p
		}
	}
	return &SiteParams{Digest: p.digest()}
}

// agree returns the parameters that a run which was given p must use with a set that has stored.
// Either is nil if it has none.
func (p *SiteParams) agree(stored *SiteParams) (*SiteParams, error) {
	switch {
	case p == nil && stored != nil && stored.Digest != "":
		return nil, hint.With(hint.Usagef("the stored keys were made with --sites, whose drop-param and keep-param were too many to store"),
			"give --sites the same file again")
	case p == nil:
		return stored, nil
	case stored == nil:
		stored = &SiteParams{}
	}
	if p.digest() == stored.digest() {
		return p, nil
	}
	difference := "other values of drop-param or keep-param"
	if stored.Digest == "" {
		if difference = firstDifference("drop-param", p.Drop, stored.Drop); difference == "" {
			difference = firstDifference("keep-param", p.Keep, stored.Keep)
		}
	}
	return nil, hint.With(hint.Usagef("--sites contradicts the stored keys, which were made with %s", difference),
		"give the sites the parameters that they had, or start another --state or --redis-prefix")
}

// firstDifference describes the stored setting of a site that has another in given.
func firstDifference(setting string, given, stored map[string][]string) string {
	for _, site := range slices.Concat(slices.Sorted(maps.Keys(stored)), slices.Sorted(maps.Keys(given))) {
		now, isGiven := given[site]
		switch then, wasStored := stored[site]; {
		case !wasStored:
			return fmt.Sprintf("no %s for %s", setting, site)
		case !isGiven || joined(now) != joined(then):
			return fmt.Sprintf("%s = %q for %s", setting, joined(then), site)
		}
	}
	return ""
}
