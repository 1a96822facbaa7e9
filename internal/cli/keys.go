package cli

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

// keySettings holds the flags that decide what a key is. States and Redis store it as JSON, so its
// field names never change.
type keySettings struct {
	Level      string   `json:"normalize,omitempty"`
	Enable     []string `json:"enable,omitempty"`
	Disable    []string `json:"disable,omitempty"`
	DropParams []string `json:"drop-param,omitempty"`
	KeepParams []string `json:"keep-param,omitempty"`
	Purell     []string `json:"purell,omitempty"`
}

func (k *keySettings) flags() flagGroup {
	return flagGroup{"Keys", []flag{
		{name: "normalize", value: "none|safe|standard|loose", set: setText(&k.Level),
			usage: "which spellings count as one URL (default: standard, or the state's)"},
		{name: "enable", value: "RULE", repeatable: true, set: setList(&k.Enable),
			usage: "add a rule to those of the level"},
		{name: "disable", value: "RULE", repeatable: true, set: setList(&k.Disable),
			usage: "take a rule from those of the level"},
		{name: "drop-param", value: "GLOB", repeatable: true, set: setList(&k.DropParams),
			usage: "leave these query parameters out of the key"},
		{name: "keep-param", value: "GLOB", repeatable: true, set: setList(&k.KeepParams),
			usage: "keep these query parameters in the key, whatever else says"},
		{name: "purell", value: "FLAGS", repeatable: true, set: setList(&k.Purell),
			excludes: []string{"normalize", "enable", "disable", "drop-param", "keep-param"},
			usage:    "make purell's keys: safe, usually-safe, unsafe, or a list such as safe,sort-query"},
	}}
}

func (k *keySettings) normalizer() (*normalize.Normalizer, error) {
	level, err := normalize.ParseLevel(cmp.Or(k.Level, normalize.Standard.String()))
	if err != nil {
		return nil, usageError{err}
	}
	normalizer, err := normalize.New(normalize.Options{
		Level: level, Enable: k.Enable, Disable: k.Disable, DropParams: k.DropParams, KeepParams: k.KeepParams, Purell: k.Purell,
	})
	if err != nil {
		return nil, usageError{err}
	}
	return normalizer, nil
}

// byFlag returns each flag's values, sorted and in lower case, or "" where it has none.
func (k *keySettings) byFlag() []setting {
	joined := func(items []string) string {
		items = strings.Split(strings.ToLower(strings.Join(items, ",")), ",")
		slices.Sort(items)
		return strings.Join(slices.Compact(items), ",")
	}
	return []setting{
		{"normalize", k.Level}, {"enable", joined(k.Enable)}, {"disable", joined(k.Disable)},
		{"drop-param", joined(k.DropParams)}, {"keep-param", joined(k.KeepParams)}, {"purell", joined(k.Purell)},
	}
}

// String returns the settings as flags.
func (k *keySettings) String() string {
	var flags []string
	for _, s := range k.byFlag() {
		if s.value != "" {
			flags = append(flags, "--"+s.name+" "+s.value)
		}
	}
	return strings.Join(flags, " ")
}

func decodeKeySettings(stored []byte) (*keySettings, error) {
	var k keySettings
	decoder := json.NewDecoder(bytes.NewReader(stored))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&k); err != nil {
		return nil, hint.With(fmt.Errorf("cannot read the stored key settings: %w", err), "use the release of urlsieve that stored them")
	}
	return &k, nil
}

// agree adopts the settings of earlier runs, if stored is not nil and no flag contradicts them. It
// returns the settings to store.
func (k *keySettings) agree(stored []byte) ([]byte, error) {
	if stored == nil {
		settings := *k
		if len(k.Purell) == 0 {
			settings.Level = cmp.Or(k.Level, normalize.Standard.String())
		}
		return json.Marshal(settings)
	}
	earlier, err := decodeKeySettings(stored)
	if err != nil {
		return nil, err
	}
	for i, given := range k.byFlag() {
		if given.value != "" && given != earlier.byFlag()[i] {
			return nil, hint.With(usageErrorf("--%s %s contradicts the stored keys, which were made with %s", given.name, given.value, earlier),
				"leave --%s out, or start another --state or --redis-prefix", given.name)
		}
	}
	*k = *earlier
	return stored, nil
}
