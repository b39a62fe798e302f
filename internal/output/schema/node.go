package schema

import "encoding/json"

// node is a schema. Its keywords are printed in this order.
type node struct {
	Schema               string              `json:"$schema,omitempty"`
	Title                string              `json:"title,omitempty"`
	Description          string              `json:"description,omitempty"`
	Ref                  string              `json:"$ref,omitempty"`
	Type                 string              `json:"type,omitempty"`
	Const                string              `json:"const,omitempty"`
	Enum                 []string            `json:"enum,omitempty"`
	Minimum              *int                `json:"minimum,omitempty"`
	Format               string              `json:"format,omitempty"`
	Pattern              string              `json:"pattern,omitempty"`
	Required             []string            `json:"required,omitempty"`
	DependentRequired    map[string][]string `json:"dependentRequired,omitempty"`
	Properties           members             `json:"properties,omitempty"`
	PropertyNames        *node               `json:"propertyNames,omitempty"`
	AdditionalProperties *node               `json:"additionalProperties,omitempty"`
	Items                *node               `json:"items,omitempty"`
	AnyOf                []*node             `json:"anyOf,omitempty"`
	AllOf                []*node             `json:"allOf,omitempty"`
	If                   *node               `json:"if,omitempty"`
	Then                 *node               `json:"then,omitempty"`
	Defs                 members             `json:"$defs,omitempty"`
}

func (n *node) indented() []byte {
	// A tree of strings and integers cannot fail to encode.
	text, _ := json.MarshalIndent(n, "", "  ")
	return append(text, '\n')
}

// members is a JSON object that keeps its order, so that the schema lists keys as records have them.
type members []member

type member struct {
	key   string
	value *node
}

// MarshalJSON implements json.Marshaler.
func (m members) MarshalJSON() ([]byte, error) {
	object := []byte{'{'}
	for i, member := range m {
		if i > 0 {
			object = append(object, ',')
		}
		pair, err := json.Marshal(map[string]*node{member.key: member.value})
		if err != nil {
			return nil, err
		}
		object = append(object, pair[len("{"):len(pair)-len("}")]...)
	}
	return append(object, '}'), nil
}
