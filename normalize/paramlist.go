package normalize

// paramGroups holds every parameter that a rule drops. A tracking name belongs here only if a
// platform adds it to links that lead to other people's pages, and if no site would think of it
// for its own content. A name that an application might choose too, as pk_content for a primary
// key, is listed only with the values that the tracker gives it, or for the sites that track with it.
//
// A change here changes keys: a state then lets the URLs concerned through once more.
var paramGroups = []paramGroup{
	// Analytics
	{rule: ruleTracking, platform: "Google Analytics", names: "utm_source utm_medium utm_campaign utm_content utm_term utm_id utm_cid utm_source_platform " +
		"utm_creative_format utm_marketing_tactic utm_nooverride utm_expid _ga _gl _gac __utma __utmb __utmc __utmk __utmv __utmx __utmz"},
	// UTM is also a grid for maps.
	{rule: ruleTracking, platform: "Google Analytics", names: "utm_*", values: someWord,
		except: "utm_band utm_bbox utm_coord utm_crs utm_datum utm_east utm_ellips utm_epsg utm_grid utm_hem utm_north utm_proj utm_south utm_square utm_srs utm_zon"},
	{rule: ruleTracking, platform: "Matomo", names: "mtm_campaign mtm_keyword mtm_kwd mtm_medium mtm_placement mtm_source piwik_campaign piwik_keyword piwik_kwd matomo_campaign " +
		"matomo_keyword"},
	{rule: ruleTracking, platform: "Matomo", names: "mtm_cid mtm_content mtm_group pk_campaign pk_content pk_keyword pk_kwd pk_medium pk_source", values: noShortNumber},
	{rule: ruleTracking, platform: "Matomo", names: "pk_vid", values: longToken},
	{rule: ruleTracking, platform: "Adobe", names: "s_kwcid adobe_mc adobe_mc_ref adobe_mc_sdid"},
	{rule: ruleTracking, platform: "Adobe", names: "s_cid", values: noShortNumber},
	{rule: ruleTracking, platform: "Adobe", names: "ef_id", values: longToken},
	{rule: ruleTracking, platform: "Piano Analytics (AT Internet)", names: "xtor at_medium at_campaign at_campaign_type at_custom1 at_custom2 at_custom3 at_custom4 at_emailtype at_send_date " +
		"at_send_time at_recipient_list at_general_placement at_detail_placement at_link_origin at_ptr_name at_ptr_type at_bbc_team"},
	{rule: ruleTracking, platform: "Piano Analytics (AT Internet)", names: "at_creation at_variant at_format at_platform at_recipient_id at_link at_link_id at_link_type", values: noShortNumber},
	{rule: ruleTracking, platform: "Webtrends", names: "wt.mc_id wt.mc_ev wt.srch wt.tsrc"},
	{rule: ruleTracking, platform: "Mapp", names: "wt_zmc"},
	{rule: ruleTracking, platform: "Mapp", names: "wt_mc", values: noShortNumber},
	{rule: ruleTracking, platform: "Comscore", names: "ns_campaign ns_mchannel ns_linkname"},
	{rule: ruleTracking, platform: "Comscore", names: "ns_source", values: noShortNumber},
	{rule: ruleTracking, platform: "Comscore", names: "ns_fee", values: oneOf("", "0")},
	{rule: ruleTracking, platform: "Coremetrics", names: "cm_mmc"},
	{rule: ruleTracking, platform: "Parse.ly", names: "itm_campaign itm_content itm_medium itm_source itm_term", values: noShortNumber},
	{rule: ruleTracking, platform: "Baidu", names: "hmsr hmpl hmcu hmkw hmci"},
	{rule: ruleTracking, platform: "Baidu", names: "bd_vid", values: noShortNumber},

	// Advertising and affiliates
	{rule: ruleTracking, platform: "Google Ads", names: "gclid gclsrc gbraid wbraid gad_source gad_campaignid srsltid"},
	{rule: ruleTracking, platform: "Google Ads", names: "dclid", values: noShortNumber},
	{rule: ruleTracking, platform: "Microsoft Advertising", names: "msclkid"},
	{rule: ruleTracking, platform: "Yandex", names: "yclid ysclid ymclid _openstat"},
	{rule: ruleTracking, platform: "Yahoo", names: "guccounter guce_referrer guce_referrer_sig soc_trk"},
	{rule: ruleTracking, platform: "Yahoo", names: "vmcid soc_src", values: noShortNumber},
	{rule: ruleTracking, platform: "VK Ads", names: "rb_clickid"},
	{rule: ruleTracking, platform: "Taboola, Outbrain", names: "tblci ob_click_id dicbo"},
	{rule: ruleTracking, platform: "Criteo", names: "cto_pld"},
	{rule: ruleTracking, platform: "Impact", names: "irclickid irgwc"},
	{rule: ruleTracking, platform: "CJ", names: "cjdata"},
	{rule: ruleTracking, platform: "CJ", names: "cjevent", values: noShortNumber},
	{rule: ruleTracking, platform: "Rakuten", names: "raneaid ranmid ransiteid"},
	{rule: ruleTracking, platform: "Awin, ShareASale", names: "zanpid"},
	{rule: ruleTracking, platform: "Awin, ShareASale", names: "sscid", values: noShortNumber},
	{rule: ruleTracking, platform: "Wicked Reports", names: "wickedid"},
	{rule: ruleTracking, platform: "Branch", names: "_branch_match_id _branch_referrer"},

	// Mail
	{rule: ruleTracking, platform: "Mailchimp", names: "mc_cid mc_eid", values: noShortNumber},
	{rule: ruleTracking, platform: "HubSpot", names: "_hsenc _hsmi __hsfp __hssc __hstc hsctatracking hsa_ad hsa_cam hsa_kw hsa_la hsa_mt hsa_net hsa_ol hsa_src hsa_tgt hsa_ver"},
	{rule: ruleTracking, platform: "HubSpot", names: "hsa_acc hsa_grp", values: noShortNumber},
	{rule: ruleTracking, platform: "Marketo", names: "mkt_tok"},
	{rule: ruleTracking, platform: "Eloqua", names: "elqtrack elqtrackid elqaid elqat elqcampaignid"},
	{rule: ruleTracking, platform: "Salesforce", names: "sfmc_id sfmc_activityid"},
	{rule: ruleTracking, platform: "Klaviyo", names: "_kx _ke", values: noShortNumber},
	{rule: ruleTracking, platform: "Drip", names: "__s", values: longToken},
	{rule: ruleTracking, platform: "MailerLite", names: "ml_subscriber_hash"},
	{rule: ruleTracking, platform: "MailerLite", names: "ml_subscriber", values: noShortNumber},
	{rule: ruleTracking, platform: "Kit", names: "ck_subscriber_id"},
	{rule: ruleTracking, platform: "Vero", names: "vero_conv"},
	{rule: ruleTracking, platform: "Vero", names: "vero_id", values: noShortNumber},
	{rule: ruleTracking, platform: "Omeda", names: "oly_anon_id oly_enc_id"},
	{rule: ruleTracking, platform: "ActiveCampaign", names: "vgo_ee"},
	{rule: ruleTracking, platform: "Listrak", names: "trk_contact trk_module trk_msg trk_sid", values: noShortNumber},
	{rule: ruleTracking, platform: "Emarsys", names: "sc_llid"},
	{rule: ruleTracking, platform: "Emarsys", names: "sc_eh sc_lid sc_src sc_uid", values: noShortNumber},
	{rule: ruleTracking, platform: "Blueshift", names: "bsft_*"},
	{rule: ruleTracking, platform: "Acoustic", names: "spmailingid"},
	{rule: ruleTracking, platform: "Acoustic", names: "spuserid spjobid spreportid", values: noShortNumber},
	{rule: ruleTracking, platform: "Omnisend", names: "omnisendcontactid"},
	{rule: ruleTracking, platform: "beehiiv", names: "_bhlid"},

	// Social platforms
	{rule: ruleTracking, platform: "Meta", names: "fbclid fb_action_ids fb_action_types mibextid sfnsn igshid igsh"},
	{rule: ruleTracking, platform: "Meta", names: "fb_ref fb_source", values: noShortNumber},
	{rule: ruleTracking, platform: "X", names: "twclid __twitter_impression"},
	{rule: ruleTracking, platform: "TikTok", names: "ttclid"},
	{rule: ruleTracking, platform: "LinkedIn", names: "li_fat_id"},
	{rule: ruleTracking, platform: "Pinterest", names: "epik", values: longToken},
	{rule: ruleTracking, platform: "Reddit", names: "rdt_cid", values: noShortNumber},
	{rule: ruleTracking, platform: "Snapchat", names: "sccid", values: longToken},
	{rule: ruleTracking, platform: "Quora", names: "qclid", values: noShortNumber},
	{rule: ruleTracking, platform: "Hootsuite", names: "hootpostid"},
	{rule: ruleTracking, platform: "Echobox", names: "echobox", values: noShortNumber},

	// Names that track on one site and may be content on another
	{rule: ruleTracking, platform: "YouTube", names: "si feature ab_channel", sites: []string{"youtube.com", "music.youtube.com", "youtu.be", "youtube-nocookie.com"}},
	{rule: ruleTracking, platform: "Spotify", names: "si", sites: []string{"spotify.com", "open.spotify.com", "play.spotify.com"}},
	{rule: ruleTracking, platform: "X", names: "s t ref_src ref_url", sites: []string{"x.com", "twitter.com"}},
	{rule: ruleTracking, platform: "TikTok", names: "_r _t is_from_webapp sender_device", sites: []string{"tiktok.com"}},
	{rule: ruleTracking, platform: "LinkedIn", names: "trk trackingid lipi", sites: []string{"linkedin.com"}},
	{rule: ruleTracking, platform: "Facebook", names: "__tn__ __cft__* _rdr _rdc refid", sites: []string{"facebook.com", "*.facebook.com"}},
	{rule: ruleTracking, platform: "Reddit", names: "share_id rdt", sites: []string{"reddit.com", "*.reddit.com"}},
	{rule: ruleTracking, platform: "Bilibili", names: "spm_id_from vd_source", sites: []string{"bilibili.com"}},
	{rule: ruleTracking, platform: "The New York Times", names: "smid smtyp", sites: []string{"nytimes.com"}},

	// Not sid, sessionid or session_id: on the site of a conference or a parliament they are content.
	{rule: ruleSession, platform: "Java", names: "jsessionid"},
	{rule: ruleSession, platform: "PHP", names: "phpsessid oscsid"},
	{rule: ruleSession, platform: "PHP", names: "zenid", values: noShortNumber},
	{rule: ruleSession, platform: "ASP", names: "aspsessionid* asp.net_sessionid"},
	{rule: ruleSession, platform: "ColdFusion", names: "cftoken"},
	{rule: ruleSession, platform: "ColdFusion", names: "cfid", values: noNumberUpTo(4)},
	{rule: ruleSession, platform: "Perl", names: "cgisessid"},

	{rule: ruleAMP, platform: "AMP pages", names: "amp", values: oneOf("", "1", "true")},
	{rule: ruleAMP, platform: "AMP pages", names: "outputtype", values: oneOf("amp")},
	{rule: ruleAMP, platform: "AMP viewers", names: "amp_js_v amp_gsa usqp"},
}
