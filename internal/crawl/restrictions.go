package crawl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/urlsieve/urlsieve/fetch"
	"github.com/urlsieve/urlsieve/internal/crawl/catalog"
)

// Restrictions are stored, as the name of a flag and perhaps its value.
const (
	noSaveTerms  = "no-save"
	maxSizeTerms = "max-size"
	acceptTerms  = "accept"
)

// restrictionsOf returns the restrictions on which r settles, or "" if any run would have ended the same way.
func restrictionsOf(r *fetch.Result, cfg *fetch.Config) catalog.Restrictions {
	switch {
	case !r.Settled:
	case r.Err == nil && cfg.Dir == "":
		return noSaveTerms
	case r.Err == nil:
	case r.Err.Kind == fetch.KindTooLarge:
		return catalog.Restrictions(maxSizeTerms + "=" + strconv.FormatInt(cfg.MaxSize, 10))
	case r.Err.Kind == fetch.KindType:
		return restrictionsOfAccept(cfg)
	}
	return ""
}

func restrictionsOfAccept(cfg *fetch.Config) catalog.Restrictions {
	return catalog.Restrictions(acceptTerms + "=" + strings.ToLower(strings.Join(slices.Sorted(slices.Values(cfg.Accept)), ",")))
}

// Outgrown returns those of restrictions under which a URL got less than a run with cfg may get of it.
func Outgrown(restrictions []catalog.Restrictions, cfg *fetch.Config) []catalog.Restrictions {
	return slices.DeleteFunc(slices.Clone(restrictions), func(t catalog.Restrictions) bool {
		switch flag, value, _ := strings.Cut(string(t), "="); flag {
		case noSaveTerms:
			return cfg.Dir == ""
		case maxSizeTerms:
			limit, _ := strconv.ParseInt(value, 10, 64)
			return cfg.MaxSize <= limit && !cfg.Head
		case acceptTerms:
			return t == restrictionsOfAccept(cfg)
		}
		return true // a later release's
	})
}

// FlagsOf returns restrictions as the user gave them.
func FlagsOf(restrictions catalog.Restrictions) string {
	if restrictions == noSaveTerms {
		return "--no-save or --head"
	}
	return "--" + strings.Replace(string(restrictions), "=", " ", 1)
}
