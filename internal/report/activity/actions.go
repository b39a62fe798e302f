package activity

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Wrote is the action of a plain write of data.
const Wrote = "wrote"

// Action is all the changes of one kind.
type Action struct {
	Name    string
	Objects []string
	// More is set if there were objects past the limit.
	More  bool
	Count uint64
	// Frame and Time are those of the first.
	Frame uint64
	Time  int64
}

// ByAction groups changes, in the order in which each action first came.
func ByAction(changes []Change) []Action {
	changes = slices.Clone(changes)
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(a.Frame, b.Frame) })
	var actions []Action
	for _, change := range changes {
		index := slices.IndexFunc(actions, func(a Action) bool { return a.Name == change.Action })
		if index < 0 {
			index = len(actions)
			actions = append(actions, Action{Name: change.Action, Frame: change.Frame, Time: change.Time})
		}
		action := &actions[index]
		action.Count += change.Count
		action.More = action.More || change.Others
		if change.Object != "" && !slices.Contains(action.Objects, change.Object) {
			action.Objects = append(action.Objects, change.Object)
		}
	}
	return actions
}

// Phrase words the action with at most so many of its objects: "downloaded OB1, DB2 and 1 more (5 times)".
func (a *Action) Phrase(maxObjects int) string {
	shown := a.Objects[:min(len(a.Objects), maxObjects)]
	phrase := strings.TrimSpace(a.Name + " " + strings.Join(shown, ", "))
	switch {
	case a.More:
		phrase += " and more"
	case len(shown) < len(a.Objects):
		phrase += " and " + strconv.Itoa(len(a.Objects)-len(shown)) + " more"
	}
	if a.More || a.Count > uint64(max(len(a.Objects), 1)) {
		phrase += " (" + strconv.FormatUint(a.Count, 10) + " times)"
	}
	return phrase
}
