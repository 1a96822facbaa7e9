package job

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/urlsieve/urlsieve/internal/hint"
	"github.com/urlsieve/urlsieve/normalize"
)

// KeySettings holds the flags that decide what a key is. States and Redis store it as JSON, so its
// field names never change.
type KeySettings struct {
	Level      string   `json:"normalize,omitempty"`
	Enable     []string `json:"enable,omitempty"`
	Disable    []string `json:"disable,omitempty"`
	DropParams []string `json:"drop-param,omitempty"`
	KeepParams []string `json:"keep-param,omitempty"`
	Purell     []string `json:"purell,omitempty"`
	Also       []string `json:"also,omitempty"` // columns, in the order that fingerprints take them

	Sites *SiteParams `json:"sites,omitempty"`
	// HasSiteIDs is stored where level loose includes the rule site-ids, as it did not in 0.1.0 and 0.2.0.
	HasSiteIDs bool `json:"site-ids,omitempty"`

	predatesSiteIDs bool // the settings are those of a set without it
}

const siteIDs = "site-ids"

func (k *KeySettings) isLoose() bool { return k.Level == normalize.Loose.String() }

func isSiteIDs(rule string) bool { return strings.EqualFold(rule, siteIDs) }

// Normalizer returns what makes the keys.
func (k *KeySettings) Normalizer() (*normalize.Normalizer, error) {
	level, err := normalize.ParseLevel(cmp.Or(k.Level, normalize.Standard.String()))
	if err != nil {
		return nil, hint.Usage(err)
	}
	opts := normalize.Options{
		Level: level, Enable: k.Enable, Disable: k.Disable, DropParams: k.DropParams, KeepParams: k.KeepParams, Purell: k.Purell,
	}
	if k.predatesSiteIDs {
		opts.Disable = append(slices.Clip(k.Disable), siteIDs)
	}
	normalizer, err := k.Sites.normalizer(opts)
	switch {
	case err == nil:
		return normalizer, nil
	case k.Sites != nil && (level == normalize.None || len(k.Purell) > 0):
		return nil, hint.With(hint.Usage(err), "take drop-param and keep-param out of the file of --sites")
	}
	return nil, hint.Usage(err)
}

// A setting is a flag and its value.
type setting struct{ name, value string }

// byFlag returns each flag's values, sorted and in lower case, or "" where it has none.
func (k *KeySettings) byFlag() []setting {
	return []setting{
		{"normalize", k.Level}, {"enable", joined(k.Enable)}, {"disable", joined(k.Disable)},
		{"drop-param", joined(k.DropParams)}, {"keep-param", joined(k.KeepParams)}, {"purell", joined(k.Purell)},
		{"also", joined(k.Also)},
	}
}

func joined(items []string) string {
	items = strings.Split(strings.ToLower(strings.Join(items, ",")), ",")
	slices.Sort(items)
	return strings.Join(slices.Compact(items), ",")
}

// String returns the settings as flags.
func (k *KeySettings) String() string {
	var flags []string
	for _, s := range k.byFlag() {
		if s.value != "" {
			flags = append(flags, "--"+s.name+" "+s.value)
		}
	}
	if k.Sites != nil {
		flags = append(flags, "--sites "+k.Sites.String())
	}
	return strings.Join(flags, " ")
}

// DecodeKeySettings reads what a state or Redis stored.
func DecodeKeySettings(stored []byte) (*KeySettings, error) {
	var k KeySettings
	decoder := json.NewDecoder(bytes.NewReader(stored))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&k); err != nil {
		return nil, hint.With(fmt.Errorf("cannot read the stored key settings: %w", err), "use the release of urlsieve that stored them")
	}
	k.predatesSiteIDs = k.isLoose() && !k.HasSiteIDs
	return &k, nil
}

// agree adopts the settings of earlier runs, if stored is not nil and no flag contradicts them. It
// returns the settings to store.
func (k *KeySettings) agree(stored []byte) ([]byte, error) {
	if stored == nil {
		settings := *k
		if len(k.Purell) == 0 {
			settings.Level = cmp.Or(k.Level, normalize.Standard.String())
		}
		settings.Sites, settings.HasSiteIDs = k.Sites.toStore(), k.isLoose()
		return json.Marshal(settings)
	}
	earlier, err := DecodeKeySettings(stored)
	if err != nil {
		return nil, err
	}
	if earlier.predatesSiteIDs {
		k.Disable = slices.DeleteFunc(slices.Clone(k.Disable), isSiteIDs)
	}
	for i, given := range k.byFlag() {
		if given.value != "" && given != earlier.byFlag()[i] {
			return nil, hint.With(hint.Usagef("--%s %s contradicts the stored keys, which were made with %s", given.name, given.value, earlier),
				"leave --%s out, or start another --state or --redis-prefix", given.name)
		}
	}
	if earlier.Sites, err = k.Sites.agree(earlier.Sites); err != nil {
		return nil, err
	}
	*k = *earlier
	return stored, nil
}
