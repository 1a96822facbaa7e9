package normalize

import (
	"encoding/binary"
	"fmt"
	"slices"
)

// chosenParams holds the parameters that [Options] drops and keeps.
type chosenParams struct {
	drop, keep patternsByHost
	// heads has a bit for how each name that some host drops may begin, so that a URL with none of
	// them needs no look-up of its host.
	heads [1 << headBits / 64]uint64
}

const headBits = 14

// patternsByHost gives each host the patterns of its site, or else the common ones.
type patternsByHost struct {
	lists [][]glob   // the common one first; sites with equal patterns share one
	sites *siteTable // nil if there are none
}

// of returns the patterns for the host of d. It notes them in known, so that they are looked up once,
// and stay whatever a rule makes of the host.
func (p *patternsByHost) of(d *draft, known **[]glob) []glob {
	if p.sites == nil {
		return p.lists[0]
	}
	if *known == nil {
		*known = &p.lists[p.sites.find(d.hostName())]
	}
	return **known
}

// newChosenParams also reports whether any host drops a parameter.
func newChosenParams(opts *Options) (c *chosenParams, drops bool, err error) {
	c = new(chosenParams)
	c.drop, err = parsePatterns(opts.DropParams, opts.SiteDropParams, func(g glob) {
		c.noteHead(g)
		drops = true
	})
	if err == nil {
		c.keep, err = parsePatterns(opts.KeepParams, opts.SiteKeepParams, func(glob) {})
	}
	return c, drops, err
}

// parsePatterns shows each pattern to note, at least once.
func parsePatterns(common []string, sites map[string][]string, note func(glob)) (p patternsByHost, err error) {
	add := func(patterns []string) error {
		globs, err := parseGlobs(patterns)
		for _, g := range globs {
			note(g)
		}
		p.lists = append(p.lists, globs)
		return err
	}
	if err = add(common); err != nil || len(sites) == 0 {
		return p, err
	}
	p.sites = newSiteTable(len(sites))
	numbers := map[string]uint32{}
	var id []byte
	for site, patterns := range sites {
		id = id[:0]
		for _, pattern := range patterns {
			id = append(binary.AppendUvarint(id, uint64(len(pattern))), pattern...)
		}
		number := numbers[string(id)]
		if number == 0 {
			number = uint32(len(p.lists))
			if numbers[string(id)], err = number, add(patterns); err != nil {
				return p, fmt.Errorf("%s: %w", site, err)
			}
		}
		p.sites.add(site, number)
	}
	return p, nil
}

func (c *chosenParams) noteHead(g glob) {
	start := g[:min(len(g), 4)]
	if slices.ContainsFunc(start, func(unit int16) bool { return unit < 0 || classOf[unit]&unreserved == 0 }) {
		for i := range c.heads { // a wildcard, or a byte that a key may escape
			c.heads[i] = ^uint64(0)
		}
		return
	}
	var lead uint64
	for i, unit := range start {
		lead |= uint64(unit) << (56 - 8*i)
	}
	bit := headBit(lead)
	c.heads[bit/64] |= 1 << (bit % 64)
}

func headBit(lead uint64) uint32 { return headOf(lead) * 0x9E3779B1 >> (32 - headBits) }

// mayDrop reports whether some host may drop a name that begins as lead does.
func (c *chosenParams) mayDrop(lead uint64) bool {
	bit := headBit(lead)
	return c.heads[bit/64]&(1<<(bit%64)) != 0
}

// userKeeps reports whether no rule may take a parameter from d.
func (n *Normalizer) userKeeps(d *draft, name []byte) bool {
	return matchesAny(n.chosen.keep.of(d, &d.keep), name)
}
