{% macro words(text, strong=false) %}
{% for run in text | runs if run.text %}
<w:r>
{% if strong or run.script != "plain" %}
<w:rPr>
{% if strong %}<w:rStyle w:val="Strong"/>{% endif %}
{% if run.script == "right to left" %}<w:rtl/>{% elif run.script == "complex" %}<w:cs/>{% endif %}
</w:rPr>
{% endif %}
<w:t xml:space="preserve">{{ run.text }}</w:t></w:r>
{% endfor %}
{% endmacro %}

{% macro field_start(code, strong=false) %}
{% set look %}{% if strong %}<w:rPr><w:rStyle w:val="Strong"/></w:rPr>{% endif %}{% endset %}
<w:r>{{ look }}<w:fldChar w:fldCharType="begin"/></w:r>
<w:r>{{ look }}<w:instrText xml:space="preserve"> {{ code }} </w:instrText></w:r>
<w:r>{{ look }}<w:fldChar w:fldCharType="separate"/></w:r>
{% endmacro %}

{% macro field_end() %}<w:r><w:fldChar w:fldCharType="end"/></w:r>{% endmacro %}

{# A field comes with its value, so that Word need not ask whether to update it. #}
{% macro field(code, value, strong=false) %}
{{ field_start(code, strong) }}{{ words(value | string, strong) }}{{ field_end() }}
{% endmacro %}
