package report

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/report/activity"
)

// maxObjects is how many objects one change names.
const maxObjects = 16

type changeKey struct {
	client, server, action string
}

type changeTable struct {
	changes map[changeKey]*Change
	// dropped counts the changes for which there was no room.
	dropped uint64
}

func (t *changeTable) add(flow *Flow) {
	if t.changes == nil {
		t.changes = map[changeKey]*Change{}
	}
	for _, action := range activity.ByAction(flow.activity.Changes) {
		key := changeKey{client: string(flow.address(record.Client)), server: string(flow.address(record.Server)), action: action.Name}
		// Plain writes may fill only half of the room, so that they cannot hide a stop or a download.
		room := MaxChanges
		if action.Name == activity.Wrote {
			room /= 2
		}
		known := t.changes[key]
		switch {
		case known != nil:
			known.merge(&action)
		case len(t.changes) >= room:
			t.dropped += action.Count
		default:
			t.changes[key] = &Change{Action: action, Client: key.client, Server: key.server}
		}
	}
}

func (c *Change) merge(action *activity.Action) {
	c.Count += action.Count
	c.More = c.More || action.More
	if action.Frame < c.Frame {
		c.Frame = action.Frame
		c.Time = action.Time
	}
	for _, object := range action.Objects {
		switch {
		case slices.Contains(c.Objects, object):
		case len(c.Objects) < maxObjects:
			c.Objects = append(c.Objects, object)
		default:
			c.More = true
		}
	}
}

func (t *changeTable) list() []*Change {
	return slices.SortedFunc(maps.Values(t.changes), compareChanges)
}

func compareChanges(a, b *Change) int {
	return cmp.Or(cmp.Compare(a.Frame, b.Frame), cmp.Compare(a.Name, b.Name))
}

// ChiefChanges returns at most so many changes, in order of time. Each action gets a
// turn before any gets another, and plain writes, being everyday work, come last.
func (r *Report) ChiefChanges(count int) []*Change {
	turns := map[*Change]int{}
	seen := map[string]int{}
	for _, change := range r.Changes {
		turns[change] = seen[change.Name]
		seen[change.Name]++
		if change.Name == activity.Wrote {
			turns[change] += len(r.Changes)
		}
	}
	chief := slices.Clone(r.Changes)
	slices.SortStableFunc(chief, func(a, b *Change) int { return cmp.Compare(turns[a], turns[b]) })
	chief = chief[:min(len(chief), count)]
	slices.SortFunc(chief, compareChanges)
	return chief
}
